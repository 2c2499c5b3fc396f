import { type SQL, sql } from 'drizzle-orm';
import type { TypedSql } from '../dialect/grammar.js';
import { clause, list, param } from '../dialect/render.js';
import type { Column } from '../model/column.js';
import { checkGrouped, isOnGroups, termsIn } from '../query/groups.js';
import { Bound, type Condition, isSliced, literalLimit, type Ordering, type Query } from '../query/query.js';
import { chain, conditionSql } from './conditions.js';
import type { Context, Source } from './source.js';
import { disclosedSql, tenantSql } from './tenants.js';
import { orderSql, rowOf, typedParam } from './terms.js';

/** Which rows a query picks, before its order and slice. */
interface Picked {
  readonly root: Source;
  readonly where: SQL[];
  readonly having: SQL[];
  /** For a query on a relation: the columns that hold the owner's key. */
  readonly owner: readonly SQL[] | undefined;
}

export function pickRows(context: Context, query: Query): Picked {
  const { mapping, via } = query;
  const root = context.root(mapping);
  const where = tenantSql(root);
  const having: SQL[] = [];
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
  if (query.scoped) where.push(...context.scopeSql(root, query.lifted));
  for (const condition of query.where) {
    if (query.groups.length === 0) {
      where.push(conditionSql(root, condition));
      continue;
    }
    const onRows: Condition[] = [];
    for (const part of condition.type === 'and' ? condition.parts : [condition]) {
      const terms = termsIn(part);
      if (terms.some((term) => isOnGroups(query, term))) {
        checkGrouped(query, terms);
        having.push(conditionSql(root, part, true));
      } else onRows.push(part);
    }
    if (onRows.length > 0) where.push(conditionSql(root, { type: 'and', parts: onRows }));
  }
  return { root, where, having, owner };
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
  return lock ? root.grammar.lock(lock, root.mapping.meta.table) : sql.empty();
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

/** A row that is linked twice is two rows, of which a slice may hold one. */
function linkedKeySql(source: Source): SQL {
  return keySql(source.link ?? source);
}

/** The same rows with the slice made a condition, for a statement whose own rows are not the model's. */
export function pickSlice(context: Context, query: Query): Picked {
  const picked = pickRows(context, query);
  if (!isSliced(query)) return picked;
  const keys = keysSql(pickRows(context, query), query, context.shape.derived(query).order, linkedKeySql);
  const slice = picked.root.grammar.subquery(keys, { locked: false, alias: context.alias() });
  return { ...picked, where: [sql`(${linkedKeySql(picked.root)}) in (${slice})`] };
}
