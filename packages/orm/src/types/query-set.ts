import type { Typing as T } from '@modelsmith/core';
import type { Entry, Listed } from './handle.js';
import type { Model } from './model.js';
import type { Reads } from './query-reads.js';
import type { Refinements } from './query-refinements.js';
import type { Writes } from './query-writes.js';
import type { ScopeMethods } from './scopes.js';

interface Methods<in out H, in out L, in out X, in out A, in out G>
  extends Refinements<H, L, X, A, G>,
    Reads<H, L, X, A, G>,
    Writes<H> {
  /** Exists only in the types. */
  readonly '~state'?: [loaded: L, leftOut: X, annotations: A, groups: G];
  /** Exists only in the types. Generic code infers the model from it. */
  readonly '~model'?: H extends { early: unknown } ? never : T.OrElse<Listed<H>, Model<H>>;
}

/** Passing the state through `infer` lets the compiler accept the variances below without comparing methods. */
type Members<Handle, Loaded, LeftOut, Annotations, G> = [Handle, Loaded, LeftOut, Annotations] extends [
  infer H,
  infer L,
  infer X,
  infer A,
]
  ? ScopeMethods<Entry<H, 'scopes'>, H, L, X, A, G> & Methods<H, L, X, A, G>
  : never;

/**
 * A query on the model `H` that loads the relation paths `L`, leaves out the field paths `X`, has the
 * annotations `A` and is grouped by the paths `G`. Write it as `QuerySet<typeof Book, 'author'>`.
 *
 * It is one mapped type, not an intersection, so that the compiler compares two queries by the stated
 * variances and not method by method.
 */
export type ModelQuery<out H, in L = never, out X = never, out A = unknown, in out G = never> = Pick<
  Members<H, L, X, A, G>,
  keyof Members<H, L, X, A, G>
>;
