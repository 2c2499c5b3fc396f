import type { Entry, HandleOf } from './handle.js';
import type { WithPrefixes } from './paths.js';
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
}

/** Passing the state through `infer` lets the compiler accept the variances below without comparing methods. */
type Members<H, Loaded, LeftOut, Annotations, G> = [Loaded, LeftOut, Annotations] extends [
  infer L,
  infer X,
  infer A,
]
  ? Methods<H, L, X, A, G> & ScopeMethods<Entry<H, 'scopes'>, H, L, X, A, G>
  : never;

/**
 * A query on the model `H` that loads the relation paths `L`, leaves out the field paths `X`, has the
 * annotations `A` and is grouped by the paths `G`. Write it as `QuerySet<typeof Book, 'author'>`.
 *
 * It is one mapped type, not an intersection, so that the compiler compares two queries by the stated
 * variances and not method by method.
 */
export type ModelQuery<in out H, in L = never, out X = never, out A = unknown, in out G = never> = {
  [K in keyof Members<H, L, X, A, G>]: Members<H, L, X, A, G>[K];
};

/**
 * An immutable, lazy query on a model, with these relations loaded: `QuerySet<typeof Book, 'author'>`. It is
 * not a promise: a final call such as `all()` runs it.
 */
export type QuerySet<Model, Loaded extends string = never> = Model extends unknown
  ? ModelQuery<HandleOf<Model>, WithPrefixes<Loaded>>
  : never;
