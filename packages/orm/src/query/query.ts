import type { Field } from '@modelsmith/core';
import type { Codec } from '../dialect/codec.js';
import type { AggregateName, ArithmeticOperator, RowLock } from '../dialect/grammar.js';
import { QueryDefinitionError } from '../errors.js';
import type { Catalog } from '../model/catalog.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import type { Lookup } from './lookups.js';

/** A value that travels as a parameter. It is no part of a query's shape, except as a `literalLimit`. */
export class Bound {
  /** The last shape that took this value, and its place there. See `Shape`. */
  walk: number = -1;
  slot: number = -1;

  constructor(readonly value: unknown) {}
}

/** A step of a path: along a relation, or from a many-to-many's target to its link row. */
export type Hop = Relation | 'through';

interface Typed {
  /** What its values are checked against. A raw fragment has none. */
  readonly field: Field | undefined;
  readonly codec: Codec;
}

interface Entity {
  readonly mapping: Mapping;
  /** Its key, or the one field that a foreign key names in `to`. */
  readonly columns: readonly Column[];
}

export interface ColumnTerm extends Typed {
  readonly type: 'column';
  readonly id: number;
  readonly hops: readonly Hop[];
  readonly column: Column;
  /** If the column holds what identifies a model's rows: that model, whose instances then serve as values. */
  readonly entity: Entity | undefined;
  /** Whether the path ends at a relation that no one column stands for, so that it has no value of its own. */
  readonly keyless: boolean;
}

export interface AggregateTerm extends Typed {
  readonly type: 'aggregate';
  readonly name: AggregateName;
  readonly of: Term | undefined;
  readonly distinct: boolean;
}

export interface MathTerm extends Typed {
  readonly type: 'math';
  readonly operator: ArithmeticOperator;
  readonly left: Term;
  readonly right: Term;
}

interface NumberTerm extends Typed {
  readonly type: 'number';
  readonly bound: Bound;
}

/** A drizzle fragment, as its text around its parameters. */
export interface RawTerm extends Typed {
  readonly type: 'raw';
  readonly texts: readonly string[];
  readonly bounds: readonly Bound[];
}

/** Something that has a value in each row. */
export type Term = ColumnTerm | AggregateTerm | MathTerm | NumberTerm | RawTerm;

export type Operand =
  | { readonly type: 'null' }
  | { readonly type: 'value'; readonly bound: Bound }
  | { readonly type: 'term'; readonly term: Term }
  | { readonly type: 'query'; readonly query: Query; readonly term: Term };

export interface Comparison {
  readonly type: 'compare';
  readonly term: Term;
  readonly lookup: Lookup;
  readonly operand: Operand;
}

export type Condition =
  | Comparison
  | RawTerm
  | { readonly type: 'and' | 'or'; readonly parts: readonly Condition[] }
  | { readonly type: 'not'; readonly part: Condition };

export interface Ordering {
  readonly term: Term;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  /** For a to-many path: whether a parent's highest value counts, or its lowest. `last()` keeps it. */
  readonly highest: boolean;
}

export interface Load {
  readonly relation: Relation;
  readonly prefetch: boolean;
  /** The caller's refinement of a prefetch. */
  readonly refined: Query | undefined;
  readonly loads: readonly Load[];
}

/** A term under the name that a result gives it. */
export interface Named {
  readonly name: string;
  readonly term: Term;
}

/** Narrows a query to the related rows of one owner, or of several when prefetching: `keys` lists each column's values. */
type Via =
  | { readonly relation: Relation; readonly owner: Instance; readonly keys?: undefined }
  | { readonly relation: Relation; readonly owner?: undefined; readonly keys: readonly Bound[] | undefined };

/** The immutable description behind a QuerySet. */
export interface Query {
  readonly mapping: Mapping;
  readonly via: Via | undefined;
  readonly database: Catalog | undefined;
  readonly replica: boolean;
  /** Whether the model's default scope applies. */
  readonly scoped: boolean;
  /** The columns on which the default scope's own keys do not apply. */
  readonly lifted: readonly Column[];
  /** One condition for each call, since the keys of one call must hold for the same child. */
  readonly where: readonly Condition[];
  /** How many keys and fragments `where` holds, and how deep it nests, subqueries included. */
  readonly size: number;
  readonly depth: number;
  /** Undefined for the model's own order. */
  readonly order: readonly Ordering[] | undefined;
  /** The caller's limit is a `Bound`. A plain number is ours, as for `get`, and asks for no order. */
  readonly limit: Bound | number | undefined;
  readonly offset: Bound | undefined;
  readonly distinct: boolean;
  readonly lock: RowLock | undefined;
  readonly annotations: readonly Named[];
  readonly groups: readonly Named[];
  readonly loads: readonly Load[];
  /** Paths given to `fields`, and to `excludeFields`. */
  readonly only: readonly string[];
  readonly omit: readonly string[];
  /** For a cursor page: the order's values in the last row seen. Empty for the first page. */
  readonly after: readonly (Bound | null)[] | undefined;
}

const NONE: readonly never[] = [];

export function emptyQuery(mapping: Mapping, via?: Via, database?: Catalog): Query {
  return {
    mapping,
    via,
    database,
    replica: false,
    scoped: true,
    lifted: NONE,
    where: NONE,
    size: 0,
    depth: 0,
    order: undefined,
    limit: undefined,
    offset: undefined,
    distinct: false,
    lock: undefined,
    annotations: NONE,
    groups: NONE,
    loads: NONE,
    only: NONE,
    omit: NONE,
    after: undefined,
  };
}

/** Whether the caller gave a limit or an offset. */
export function isSliced({ limit, offset }: Query): boolean {
  return limit instanceof Bound || offset !== undefined;
}

// With a bound limit Postgres plans the statement again at every call, which takes longer than reading a
// small page. So a small limit, which is a checked whole number, is part of the shape.
const MAX_LITERAL_LIMIT = 128;

/** The limit, if it goes into the SQL as a number and not as a parameter. */
export function literalLimit({ limit }: Query): number | undefined {
  const size = limit instanceof Bound ? (limit.value as number) : limit;
  return size !== undefined && size <= MAX_LITERAL_LIMIT ? size : undefined;
}

/** Whether the caller narrowed the rows. A default scope does not count, and a relation's owner does. */
export function hasCondition({ where, via }: Query): boolean {
  return where.length > 0 || via !== undefined;
}

/** `path` is the path or filter key at fault, and `reason` is 'input' where the sender of a value can mend it. */
export function queryFault(
  { mapping }: Pick<Query, 'mapping'>,
  message: string,
  details?: { readonly path?: string; readonly reason?: 'input' | 'usage'; readonly cause?: unknown },
): QueryDefinitionError {
  return new QueryDefinitionError(`${mapping.name}: ${message}`, { model: mapping.name, ...details });
}

/** The key under which a QuerySet keeps its description. */
export const QUERY: unique symbol = Symbol('query');

/** The description behind a QuerySet. Undefined for any other value. */
export function queryOf(value: unknown): Query | undefined {
  return typeof value === 'object' && value !== null && QUERY in value ? (value[QUERY] as Query) : undefined;
}
