import { type SQL, sql } from 'drizzle-orm';
import { type Codec, UNTYPED } from '../dialect/postgres/values/codecs.js';
import { clause, list, param, printed, selectable } from '../dialect/render.js';
import type { Relation } from '../model/relation.js';
import { isSliced, type Query } from '../query/query.js';
import { chosenColumns, type Selection, selectionUnder } from '../query/selection.js';
import { afterSql } from './keyset.js';
import type { Layout } from './layout.js';
import { limitSql, lockSql, pickRows, sliceSql, whereSql } from './select-rows.js';
import type { Context, Source } from './source.js';
import { orderSql, rowOf, sortValue, termSql } from './terms.js';

/** One entry of a select list. One with no codec is read as it comes. */
interface Item {
  readonly value: SQL;
  readonly codec: Codec | undefined;
}

/**
 * Selects instances. Each row is one parent: a to-one relation is joined, and a to-many one arrives as JSON
 * from a subquery of its own. So no two relations multiply, and a limit counts parents.
 */
export function instancesSql(context: Context, query: Query): { statement: SQL; layout: Layout } {
  const picked = pickRows(context, query);
  const { root } = picked;
  const place = rowOf(root);
  const { order } = context.shape.derived(query);
  const items: Item[] = [];
  const layout: Layout = {
    ...project(root, query, query.via?.relation, items),
    annotations: query.annotations.map(({ name, term }) => {
      const index = items.push({ value: termSql(place, term), codec: term.codec }) - 1;
      return { name, index, codec: UNTYPED };
    }),
  };
  if (query.after) {
    const values = order.map((ordering) => sortValue(place, ordering));
    items.push(...values.map((value) => ({ value: printed(value), codec: undefined })));
    if (query.after.length > 0) picked.where.push(afterSql(order, values, query.after));
  }

  const outputs = list(items.map(({ value, codec }) => (codec ? selectable(value, codec) : value)));
  const sorted = clause('order by', orderSql(place, order));
  if (picked.owner && query.via?.keys && isSliced(query)) {
    const numbered = sql`row_number() over (partition by ${list(picked.owner)}${sorted}) as "#"`;
    const rows = sql`select ${outputs}, ${numbered} from ${root.fromSql}${whereSql(picked)}`;
    return { statement: slicePerOwner(context, query, rows), layout };
  }
  const tail = sql`${sorted}${sliceSql(query)}${lockSql(root, query.lock)}`;
  return { statement: sql`select ${outputs} from ${root.fromSql}${whereSql(picked)}${tail}`, layout };
}

function slicePerOwner(context: Context, query: Query, rows: SQL): SQL {
  const { offset } = query;
  const skipped = offset ? sql`${param(offset)}::bigint` : sql.raw('0');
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
    columns.includes(column) ? items.push({ value: source.ref(column), codec: column.codec }) - 1 : -1,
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

/** Each child is `[[its values as text], ...its own lists]`. Text keeps every value exact, as JSON would not. */
function projectList(
  parent: Source,
  relation: Relation,
  wanted: Selection,
  items: Item[],
): Layout['lists'][number] {
  const { child, owner } = parent.subquery(relation);
  const own: Item[] = [];
  const layout = project(child, wanted, relation, own);
  const texts = own.flatMap(({ value, codec }) => (codec ? printed(value) : []));
  const nested = own.flatMap(({ value, codec }) => (codec ? [] : value));
  const sorted = clause('order by', orderSql(rowOf(child), parent.context.shape.listOrder(relation)));
  const element = sql`json_build_array(${list([sql`array[${list(texts)}]`, ...nested])})`;
  const owned = parent.owns(relation, owner);
  const value = sql`(select json_agg(${element}${sorted}) from ${child.fromSql} where ${owned})`;
  const index = items.push({ value, codec: undefined }) - 1;
  return { relation, index, layout, codecs: own.map(({ codec }) => codec) };
}
