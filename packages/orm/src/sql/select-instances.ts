import { type SQL, sql } from 'drizzle-orm';
import { UNTYPED } from '../dialect/codec.js';
import type { TypedSql } from '../dialect/grammar.js';
import { clause, list, param } from '../dialect/render.js';
import type { Relation } from '../model/relation.js';
import { computedType } from '../query/computed-types.js';
import { isSliced, type Query } from '../query/query.js';
import { chosenColumns, type Selection, selectionUnder } from '../query/selection.js';
import { rowOf } from './env.js';
import { afterSql } from './keyset.js';
import type { Layout } from './layout.js';
import { orderSql, sortValue } from './ordering.js';
import { limitSql, lockSql, pickRows, selectingFrom, sliceSql, whereSql } from './select-rows.js';
import type { Context, Source } from './source.js';
import { typedSql } from './terms.js';

/** One entry of a select list: a value with its type, or SQL that is read as it comes. */
type Item = TypedSql | SQL;

function isTyped(item: Item): item is TypedSql {
  return 'codec' in item;
}

/**
 * Selects instances. Each row is one parent: a to-one relation is joined, and a to-many one arrives as JSON
 * from a subquery of its own. So no two relations multiply, and a limit counts parents.
 */
export function instancesSql(context: Context, query: Query): { statement: SQL; layout: Layout } {
  const picked = pickRows(context, query);
  const { root } = picked;
  const { grammar } = root;
  const slicesPerOwner = query.via?.keys !== undefined && isSliced(query);
  const env = query.after || slicesPerOwner ? rowOf(root) : selectingFrom(picked, query);
  const { order } = context.shape.derived(query);
  const items: Item[] = [];
  const layout: Layout = {
    ...project(root, query, query.via?.relation, items),
    annotations: query.annotations.map(({ name, term }) => {
      const index = items.push(typedSql(env, term)) - 1;
      return { name, index, codec: UNTYPED };
    }),
  };
  if (query.after) {
    const values = order.map((ordering) => sortValue(env, ordering));
    items.push(...values.map((value) => grammar.printed(value.sql, value)));
    if (query.after.length > 0) picked.where.push(afterSql(grammar, order, values, query.after));
  }

  const outputs = items.map((item) => (isTyped(item) ? grammar.selectable(item.sql, item) : item));
  const sorted = clause('order by', orderSql(env, order));
  if (picked.owner && slicesPerOwner) {
    const numbered = sql`row_number() over (partition by ${list(picked.owner)}${sorted}) as "#"`;
    // A derived table must not have two columns of one name.
    const named = list(outputs.map((output, at) => sql`${output} as ${sql.raw(`"#${at}"`)}`));
    const rows = sql`select ${named}, ${numbered} from ${root.fromSql}${whereSql(picked)}`;
    return { statement: slicePerOwner(context, query, rows), layout };
  }
  const tail = sql`${sorted}${sliceSql(query)}${lockSql(root, query.lock)}`;
  return { statement: sql`select ${list(outputs)} from ${root.fromSql}${whereSql(picked)}${tail}`, layout };
}

function slicePerOwner(context: Context, query: Query, rows: SQL): SQL {
  const { offset } = query;
  const skipped = offset
    ? query.mapping.dialect.expressions.constant(param(offset), computedType(query, 'whole'))
    : sql.raw('0');
  const bounds = [
    sql`"#" > ${skipped}`,
    ...limitSql(query).map((limit) => sql`"#" - ${skipped} <= ${limit}`),
  ];
  return sql`select * from (${rows}) ${context.alias()}${clause('where', bounds, ' and ')} order by "#"`;
}

/** Adds a source's columns and loaded relations to a select list, and says where they are. */
function project(source: Source, wanted: Selection, via: Relation | undefined, items: Item[]): Layout {
  const { mapping } = source;
  const columns = chosenColumns(mapping, wanted, via);
  const slots = mapping.columns.map((column) =>
    columns.includes(column) ? items.push(source.typed(column)) - 1 : -1,
  );
  const link = source.link && project(source.link, { loads: [], only: [], omit: [] }, undefined, items);
  const joins: Layout['joins'][number][] = [];
  const lists: Layout['lists'][number][] = [];
  for (const load of wanted.loads) {
    if (load.prefetch) continue;
    const { relation } = load;
    const inner = selectionUnder(wanted, load);
    if (relation.many) lists.push(projectList(source, relation, inner, items));
    else joins.push({ relation, layout: project(source.join(relation), inner, relation, items) });
  }
  return { mapping, slots, link, joins, lists, annotations: [] };
}

function projectList(
  parent: Source,
  relation: Relation,
  wanted: Selection,
  items: Item[],
): Layout['lists'][number] {
  const { child, owner } = parent.subquery(relation);
  const own: Item[] = [];
  const layout = project(child, wanted, relation, own);
  const nested = parent.grammar.nestedList({
    values: own.filter(isTyped),
    lists: own.flatMap((item) => (isTyped(item) ? [] : item)),
    order: orderSql(rowOf(child), parent.context.shape.listOrder(relation)),
    rows: sql`from ${child.fromSql} where ${parent.owns(relation, owner)}`,
  });
  const codecs = own.map((item) => (isTyped(item) ? item.codec : undefined));
  return { relation, index: items.push(nested) - 1, layout, codecs };
}
