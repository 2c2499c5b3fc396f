import { type SQL, sql } from 'drizzle-orm';
import type { TypedSql } from '../dialect/grammar.js';
import { clause, list, param } from '../dialect/render.js';
import type { Column } from '../model/column.js';
import { isCorrelated } from '../query/enclosing.js';
import { stagesOf } from '../query/groups.js';
import { Bound, isSliced, literalLimit, type Ordering, type Query, queryFault } from '../query/query.js';
import { chain, conditionSql } from './conditions.js';
import { type Env, rowOf, typedParam } from './env.js';
import { orderSql } from './ordering.js';
import type { Context, Source } from './source.js';
import { disclosedSql, tenantSql } from './tenants.js';
import { isFirstSql } from './windows.js';

/** Which rows a query picks, before its order and slice. */
export interface Picked {
  readonly root: Source;
  readonly where: SQL[];
  /** For a query on a relation: the columns that hold the owner's key. */
  readonly owner: readonly SQL[] | undefined;
}

type Naming = 'aliased' | undefined;

/** A subquery that reads an outer row of its own table must not hide that row behind the same name. */
function hidesOuterRow(query: Query, enclosing: Env | undefined): boolean {
  if (!isCorrelated(query)) return false;
  for (let env = enclosing; env; env = env.root.picked?.enclosing)
    if (env.root.mapping.meta.table === query.mapping.meta.table) return true;
  return false;
}

/** The query's table, narrowed only to the tenant and to a relation's owner. */
export function openRows(context: Context, query: Query, naming?: Naming): Picked {
  const { mapping, via } = query;
  const enclosing = context.enclosingOf(query);
  const root = naming || hidesOuterRow(query, enclosing) ? context.aliased(mapping) : context.root(mapping);
  const where = tenantSql(root);
  let owner: readonly SQL[] | undefined;
  if (via) {
    const linked = root.joinLink(via.relation, 'held');
    if (linked) root.from.push(linked.join);
    const { far } = via.relation.route;
    owner = linked?.owner ?? far.map((column) => root.stored(column));
    if (!linked) where.push(...disclosedSql(root, far));
    const { grammar } = root;
    for (const [at, keys] of context.shape.derived(query).via.entries()) {
      const { field, codec } = via.relation.route.near[at] as Column;
      const held: TypedSql = { sql: owner[at] as SQL, field, codec, origin: 'column' };
      where.push(
        via.owner
          ? sql`${held.sql} = ${typedParam(grammar, keys, held).sql}`
          : grammar.inList(held, param(keys)),
      );
    }
  }
  root.picked = { query, owner: owner ?? [], enclosing };
  return { root, where, owner };
}

/** The rows that a window sees. */
export function pickBeforeWindows(context: Context, query: Query, naming?: Naming): Picked {
  const picked = openRows(context, query, naming);
  const { root, where } = picked;
  if (query.scoped) where.push(...context.scopeSql(root, query.lifted));
  for (const condition of stagesOf(query).onRows) where.push(conditionSql(rowOf(root), condition));
  return picked;
}

function pickBeforeDistinct(context: Context, query: Query, naming?: Naming): Picked {
  const picked = pickBeforeWindows(context, query, naming);
  if (query.groups.length > 0) return picked;
  for (const condition of stagesOf(query).afterWindows)
    picked.where.push(conditionSql(rowOf(picked.root), condition));
  return picked;
}

export function pickRows(context: Context, query: Query, naming?: Naming): Picked {
  const picked = pickBeforeDistinct(context, query, naming);
  if (!query.distinctOn) return picked;
  const { distinctOrder } = context.shape.derived(query);
  picked.where.push(
    isFirstSql(picked.root, pickBeforeDistinct(context, query), query.distinctOn.terms, distinctOrder),
  );
  return picked;
}

/** The environment for a select list and its order, where nothing but the query's conditions picks the rows. */
export function selectingFrom({ root }: Picked, query: Query): Env {
  const allowsWindows = !query.distinctOn && !query.lock && stagesOf(query).afterWindows.length === 0;
  return { ...rowOf(root), allowsWindows };
}

export function refuseLock(query: Query, what: string): void {
  if (query.lock)
    throw queryFault(query, `forUpdate() cannot lock ${what}. Lock the rows in a query of their own first.`);
}

export function whereSql({ where }: Picked): SQL {
  return where.length === 0 ? sql.empty() : sql` where ${chain(where, 'and')}`;
}

/** The limit's value, or nothing if there is none. */
export function limitSql(query: Query): SQL[] {
  const literal = literalLimit(query);
  if (literal !== undefined) return [sql.raw(String(literal))];
  return query.limit instanceof Bound ? [param(query.limit)] : [];
}

export function sliceSql(query: Query): SQL {
  const { offset } = query;
  return query.mapping.dialect.grammar.slice(limitSql(query)[0], offset && param(offset));
}

/** Only the model's own rows are locked, and not those that it joins. */
export function lockSql(root: Source, lock: Query['lock']): SQL {
  return lock
    ? root.grammar.lock(lock, { table: root.mapping.meta.table, joins: root.from.length > 1 })
    : sql.empty();
}

export function keySql(source: Source): SQL {
  return list(source.refs(source.mapping.requireKey('picking rows by a slice or through a relation')));
}

/** Selects the keys of exactly the rows that `all()` would return. */
export function keysSql(picked: Picked, query: Query, order: readonly Ordering[], keyOf = keySql): SQL {
  const { root } = picked;
  const sorted = clause('order by', isSliced(query) ? orderSql(rowOf(root), order) : []);
  return sql`select ${keyOf(root)} from ${root.fromSql}${whereSql(picked)}${sorted}${sliceSql(query)}`;
}

/** What tells the picked rows apart. A row that is linked twice is two rows, of which a slice may hold one. */
export function rowKey(root: Source): SQL[] {
  const source = root.link ?? root;
  return source.refs(source.mapping.requireKey('picking rows by a slice, by a window or with distinct()'));
}

/** The same rows with the slice made a condition, for a statement whose own rows are not the model's. */
export function pickSlice(context: Context, query: Query): Picked {
  const picked = pickRows(context, query);
  if (!isSliced(query)) return picked;
  const keys = keysSql(pickRows(context, query), query, context.shape.derived(query).order, (root) =>
    list(rowKey(root)),
  );
  const slice = picked.root.grammar.subquery(keys, { locked: false, alias: context.alias() });
  return { ...picked, where: [sql`(${list(rowKey(picked.root))}) in (${slice})`] };
}
