import type { Column } from '../model/column.js';
import type { Instance } from '../model/mapping.js';
import { resolveKey } from '../query/paths.js';
import { Bound, type Query } from '../query/query.js';
import type { Condition } from '../query/term.js';
import { encodeKey, findByKeys, type Key } from './by-keys.js';
import { fetchAll } from './fetch.js';

/** For each key, the rows of a query that hold it in these columns. A null part finds NULL. */
export function rowsWithKeys(
  query: Query,
  columns: readonly Column[],
  keys: readonly Key[],
): Promise<Instance[][]> {
  const fetch = (lists: readonly Key[]): Promise<Instance[]> => {
    const among = columns.map((column, at) => isAmong(query, column, lists[at] as Key));
    return fetchAll({ ...query, where: [...query.where, ...among] });
  };
  const keyOf = (row: Instance): Key =>
    encodeKey(
      columns,
      columns.map(({ name }) => row[name]),
    );
  return findByKeys({ columns, fetch, keyOf }, keys);
}

/** The same query, reading no more than the key and these columns, in no order. */
export function narrowed(query: Query, columns: readonly Column[]): Query {
  const only = columns.map(({ name }) => name);
  return { ...query, only, omit: [], loads: [], order: [], replica: false };
}

function isAmong(query: Query, column: Column, values: Key): Condition {
  const { term } = resolveKey(query, column.name);
  const present = values.filter((value) => value !== null);
  const bound = new Bound(query.mapping.dialect.values.list(present, column));
  const listed: Condition = { type: 'compare', term, lookup: 'in', operand: { type: 'value', bound } };
  if (present.length === values.length) return listed;
  return {
    type: 'or',
    parts: [listed, { type: 'compare', term, lookup: 'exact', operand: { type: 'null' } }],
  };
}
