import type { RowLock } from '../dialect/grammar.js';
import { QueryDefinitionError } from '../errors.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { Relation } from '../model/relation.js';
import type { Condition, Term } from './term.js';

/** A value that travels as a parameter. It is no part of a query's shape, except as a `literalLimit`. */
export class Bound {
  /** The last shape that took this value, and its place there. See `Shape`. */
  walk: number = -1;
  slot: number = -1;

  constructor(readonly value: unknown) {}
}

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
  /** The property that a prefetch fills, where it is not the relation's own. */
  readonly as?: string;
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
  readonly database: ModelRegistry | undefined;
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
  /** From `distinct(...paths)`. It keeps the caller's order, which `last`, `get` and `count` replace in `order`. */
  readonly distinctOn: { readonly terms: readonly Term[]; readonly order: Query['order'] } | undefined;
  readonly lock: RowLock | undefined;
  readonly annotations: readonly Named[];
  readonly groups: readonly Named[];
  readonly loads: readonly Load[];
  /** Paths given to `fields`, and to `excludeFields`. */
  readonly only: readonly string[];
  readonly omit: readonly string[];
  /** For a cursor page: the order's values in the last row seen. Empty for the first page. */
  readonly after: readonly (Bound | null)[] | undefined;
  /** For a subquery: the query that it stands in, and whether `outer` has read from that. See `enclosing.ts`. */
  readonly enclosing: { readonly query: Query; isUsed: boolean } | undefined;
  /** The refining calls that wait for an enclosing query. */
  readonly postponed: readonly ((query: Query) => Query)[] | undefined;
}

const NONE: readonly never[] = [];

export function emptyQuery(mapping: Mapping, via?: Via, database?: ModelRegistry): Query {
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
    distinctOn: undefined,
    lock: undefined,
    annotations: NONE,
    groups: NONE,
    loads: NONE,
    only: NONE,
    omit: NONE,
    after: undefined,
    enclosing: undefined,
    postponed: undefined,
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
