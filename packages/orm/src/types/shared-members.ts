// What generic code sees of a model `M`, of which it knows only that it is a child of the abstract model `H`.
// Paths are checked against `H`, and results are `M`'s own.
import type { Conditions, Filter, Unwritten, Where } from './conditions.js';
import type { CheckedOrder, Orders } from './expression-arguments.js';
import type { Order } from './expressions.js';
import type { CreateInput, Instance, QuerySet, UpdateInput } from './generic.js';
import type { Entry } from './handle.js';
import type { UpdateValues } from './input.js';
import type { DeclaredMembers, ParentKey, SharedMethods } from './instance.js';
import type { Checked, WithPrefixes } from './paths.js';
import type { Reads } from './query-reads.js';
import type { Refinements } from './query-refinements.js';
import type { Writes } from './query-writes.js';
import type { ScopeMethods } from './scopes.js';

/** A condition that the caller's model is sure to take. */
type OwnCondition<M, H> = Filter<M> | { readonly pk: ParentKey<H> };

type Methods<H> = Refinements<H, never, never, unknown, never> &
  Reads<H, never, never, unknown, never> &
  Writes<H>;

type Arguments<H, Name extends keyof Methods<H>> = Methods<H>[Name] extends (...args: infer Args) => unknown
  ? Args
  : never;

/** The refinements that change nothing in the types. */
type Plain = 'limit' | 'offset' | 'forUpdate' | 'using' | 'replica' | 'unscoped';

/** The methods whose results hold no instance. */
type Rowless =
  | 'count'
  | 'exists'
  | 'values'
  | 'valuesList'
  | 'aggregate'
  | 'scalar'
  | 'delete'
  | 'toSQL'
  | 'explain'
  | 'hasCondition';

interface RowMethods<M, H, L extends string> {
  /** Keeps the rows that meet all the conditions. */
  filter(...conditions: OwnCondition<M, H>[]): QuerySet<M, L>;
  filter<const C = Unwritten, const More extends readonly unknown[] = []>(
    condition?: Where<H, unknown, C>,
    ...more: Conditions<H, unknown, More>
  ): QuerySet<M, L>;
  /** Keeps exactly the rows that `filter` would leave out. */
  readonly exclude: this['filter'];
  /** Replaces the order. */
  orderBy<const O extends Order = never, const More extends readonly Order[] = []>(
    order?: CheckedOrder<H, unknown, O>,
    ...more: Orders<H, unknown, More>
  ): QuerySet<M, L>;
  /** Loads relations in the same query. */
  selectRelated<P extends string = never>(...paths: Checked<H, unknown, P, 'relation'>[]): QuerySet<M, L | P>;
  /** Loads relations with one more query for each. */
  readonly prefetchRelated: this['selectRelated'];
  /** Applies the filters and the order of a request, and refuses any key that is not listed. */
  fromQuery(
    input: Arguments<H, 'fromQuery'>[0],
    allowed: { readonly [List in 'filter' | 'orderBy' | 'ignore']?: readonly string[] },
  ): QuerySet<M, L>;
  /** All the rows. */
  all(): Promise<Instance<M, L>[]>;
  /** The one row that matches. */
  get(condition?: OwnCondition<M, H>): Promise<Instance<M, L>>;
  get<const C = Unwritten>(condition: Where<H, unknown, C>): Promise<Instance<M, L>>;
  /** The one row that matches, or `null`. */
  getOrNull(condition?: OwnCondition<M, H>): Promise<Instance<M, L> | null>;
  getOrNull<const C = Unwritten>(condition: Where<H, unknown, C>): Promise<Instance<M, L> | null>;
  /** The first row in the query's order, or `null`. */
  first(): Promise<Instance<M, L> | null>;
  /** The last row in the query's order, or `null`. */
  last(): Promise<Instance<M, L> | null>;
  /** Walks the rows in batches. */
  iterate(...options: Arguments<H, 'iterate'>): AsyncIterableIterator<Instance<M, L>>;
  /** One page, counted from 1, and the number of rows on all pages. */
  paginate(...options: Arguments<H, 'paginate'>): Promise<{ items: Instance<M, L>[]; total: number }>;
  /** The page after a cursor. */
  cursorPage(
    ...options: Arguments<H, 'cursorPage'>
  ): Promise<{ items: Instance<M, L>[]; next: string | null }>;
  /** Validates and inserts a row. */
  create(values: CreateInput<M>): Promise<Instance<M>>;
  /** Inserts any number of rows, all or nothing. */
  bulkCreate(
    rows: readonly (CreateInput<M> | Instance<M>)[],
    options?: Arguments<H, 'bulkCreate'>[1],
  ): Promise<Instance<M>[]>;
  /** Finds the row that matches, or creates it. */
  getOrCreate(
    where: OwnCondition<M, H> | Filter<H>,
    defaults: CreateInput<M>,
  ): Promise<[instance: Instance<M>, created: boolean]>;
  /** Updates the row that matches, or creates it. */
  readonly updateOrCreate: this['getOrCreate'];
  /** Writes the changes of these instances, and resolves to the number written. */
  bulkUpdate(instances: readonly Instance<M>[]): Promise<number>;
  /** Updates the rows that `all()` would return, and resolves to their number. */
  update(values: UpdateInput<M> | ParentValues<H>, options?: { readonly all?: boolean }): Promise<number>;
}

/** With no fields the type would be `{}`, which takes anything. */
type ParentValues<H> = [keyof UpdateValues<H>] extends [never] ? never : UpdateValues<H>;

/** A scope that refines stays with the caller's model. */
type SharedScopes<M, H, L extends string, Scopes = Entry<H, 'scopes'>> = {
  [K in keyof Scopes]: Scopes[K] extends {
    args: infer Args extends readonly unknown[];
    refines: [infer MoreL extends string, never, unknown, never];
  }
    ? (...args: Args) => QuerySet<M, L | MoreL>
    : ScopeMethods<Scopes, H, L, never, unknown, never>[K];
};

/** A QuerySet in generic code. */
export type SharedQuery<M, H, L extends string> = Omit<
  RowMethods<M, H, L> &
    Pick<Methods<H>, Rowless> & { [K in Plain]: (...args: Arguments<H, K>) => QuerySet<M, L> },
  keyof Entry<H, 'scopes'>
> &
  SharedScopes<M, H, L> & { readonly '~model'?: M };

interface InstanceMethods<M, H, L extends string> extends SharedMethods<H> {
  /** The value of the primary key: an array for a composite key. */
  readonly pk: ParentKey<H>;
  /** Validates the instance, then inserts it or writes the fields that changed. */
  save(): Promise<Instance<M, L>>;
  /** Sets these values and saves. */
  update(values: UpdateInput<M> | ParentValues<H>): Promise<Instance<M, L>>;
  /** Reads the row again. */
  load(): Promise<Instance<M, L>>;
  /** The JSON form. */
  toJSON(): JsonOf<Instance<M, L>>;
}

type JsonOf<Row> = [Row] extends [{ toJSON(): infer Json extends object }] ? Json : object;

/** An instance in generic code. */
export type SharedInstance<M, H, L extends string> = DeclaredMembers<H, WithPrefixes<L>, never, unknown> &
  InstanceMethods<M, H, L>;
