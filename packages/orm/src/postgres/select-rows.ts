import { type SQL, sql } from 'drizzle-orm';
import { hasAggregate } from '../query/paths.js';
import { Bound, type Condition, isSliced, type Ordering, type Query } from '../query/query.js';
import { conditionSql } from './conditions.js';
import { clause, list, param } from './render.js';
import type { Context, Source } from './source.js';
import { orderSql, rowOf } from './terms.js';

const LOCKS = {
  wait: ['update', ''],
  skipLocked: ['update', ' skip locked'],
  noWait: ['update', ' nowait'],
  keepKey: ['no key update', ''],
} as const;

/** Which rows a query picks, before its order and slice. */
export interface Picked {
  readonly root: Source;
  readonly where: SQL[];
  readonly having: SQL[];
  /** For a query on a relation: the column that holds the owner's key. */
  readonly owner: SQL | undefined;
}

export function pickRows(context: Context, query: Query): Picked {
  const { mapping, via } = query;
  const root = context.root(mapping);
  const where: SQL[] = [];
  const having: SQL[] = [];
  let owner: SQL | undefined;
  if (via) {
    const linked = root.joinLink(via.relation);
    if (linked) root.from.push(linked.join);
    owner = linked?.owner ?? root.ref(via.relation.route.far);
    const keys = param(context.shape.derived(query).via as Bound);
    where.push(via.owner ? sql`${owner} = ${keys}` : sql`${owner} = any(${keys})`);
  }
  if (query.scoped) where.push(...context.scopeSql(root));
  for (const condition of query.where) {
    const parts = condition.type === 'and' ? condition.parts : [condition];
    const onGroups = query.groups.length > 0 ? parts.filter(usesAggregate) : [];
    const onRows = parts.filter((part) => !onGroups.includes(part));
    having.push(...onGroups.map((part) => conditionSql(root, part, true)));
    if (onRows.length > 0)
      where.push(conditionSql(root, onGroups.length > 0 ? { type: 'and', parts: onRows } : condition));
  }
  return { root, where, having, owner };
}

function usesAggregate(condition: Condition): boolean {
  if (condition.type === 'raw') return false;
  if (condition.type === 'not') return usesAggregate(condition.part);
  if (condition.type !== 'compare') return condition.parts.some(usesAggregate);
  const { term, operand } = condition;
  return hasAggregate(term) || (operand.type === 'term' && hasAggregate(operand.term));
}

export function whereSql({ where }: Picked): SQL {
  return clause('where', where, ' and ');
}

export function sliceSql({ limit, offset }: Query): SQL {
  const size = limit instanceof Bound ? [param(limit)] : limit === undefined ? [] : [sql.raw(String(limit))];
  return sql`${clause('limit', size)}${clause('offset', offset ? [param(offset)] : [])}`;
}

/** Only the model's own rows are locked, and not those that it joins. */
export function lockSql(root: Source, lock: Query['lock']): SQL {
  if (!lock) return sql.empty();
  const [strength, waiting] = LOCKS[lock];
  return sql` for ${sql.raw(strength)} of ${sql.identifier(root.mapping.meta.table)}${sql.raw(waiting)}`;
}

export function keySql(source: Source): SQL {
  return list(source.mapping.key.map((column) => source.ref(column)));
}

/** Selects the keys of exactly the rows that `all()` would return. */
export function keysSql(picked: Picked, query: Query, order: readonly Ordering[]): SQL {
  const { root } = picked;
  const sorted = clause('order by', isSliced(query) ? orderSql(rowOf(root), order) : []);
  return sql`select ${keySql(root)} from ${root.fromSql}${whereSql(picked)}${sorted}${sliceSql(query)}`;
}

/** The same rows with the slice made a condition, for a statement whose own rows are not the model's. */
export function pickSlice(context: Context, query: Query): Picked {
  const picked = pickRows(context, query);
  if (!isSliced(query)) return picked;
  const keys = keysSql(pickRows(context, query), query, context.shape.derived(query).order);
  return { ...picked, where: [...picked.where, sql`(${keySql(picked.root)}) in (${keys})`] };
}
