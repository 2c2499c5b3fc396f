import type { SQL } from 'drizzle-orm';
import type { Operand } from '../dialect/expressions.js';
import type { Grammar, TypedSql } from '../dialect/grammar.js';
import { param } from '../dialect/render.js';
import type { ValueType } from '../dialect/values.js';
import type { Bound } from '../query/query.js';
import type { Hop, Term } from '../query/term.js';
import type { Bindings, Source, Unjoined } from './source.js';

/** The environment in which a term is read: which row each path means, and what SQL allows at that spot. */
export interface Env {
  readonly root: Source;
  readonly bindings: Bindings;
  /** The children that an aggregate runs over. Even a negation or a `when` inside it means those. */
  readonly aggregated: Bindings;
  /** Set where a row stands for a group: the values that it is grouped by, which are none for `aggregate()`. */
  readonly groups?: readonly { readonly term: Term; readonly value: Operand }[];
  /** Whether it is inside a subquery: one on the root's children, or one that reads the root with `outer`. */
  readonly inSubquery?: boolean;
  /** Whether it is inside a user's fragment, whose text may aggregate the columns that it holds. */
  readonly inFragment?: boolean;
  /** Whether the statement's rows are just those that a window must see, so that it can be written in place. */
  readonly allowsWindows?: boolean;
}

const NONE: Bindings = [];

export function rowOf(root: Source): Env {
  return { root, bindings: NONE, aggregated: NONE };
}

/** Gives a row to each to-many relation on a path. */
export function bindPath(
  root: Source,
  hops: readonly Hop[],
  known: Bindings,
  join: (unjoined: Unjoined) => Source,
): Bindings {
  const reached = root.follow(hops, known);
  if (!('relation' in reached)) return known;
  return bindPath(root, hops, [...known, { ...reached, child: join(reached) }], join);
}

/** A bound value of the given type. */
export function typedParam(grammar: Grammar, bound: Bound, type: ValueType): TypedSql {
  return {
    sql: grammar.parameter(param(bound), type),
    field: type.field,
    codec: type.codec,
    origin: 'parameter',
  };
}

/** Gives a term's type to SQL that stands for it. */
export function typedAs({ type, kind, field, codec }: Term, value: SQL): Operand {
  return { sql: value, kind, field, codec, origin: type === 'column' ? 'column' : 'computed' };
}
