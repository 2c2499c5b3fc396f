import { sql } from 'drizzle-orm';
import type { Expressions } from '../../expressions.js';
import { list } from '../../render.js';
import { arrayCodec } from '../values/codecs.js';
import { aggregate } from './aggregates.js';
import { operations } from './operations.js';
import { as, widen } from './types.js';

export const expressions: Expressions = {
  operations,
  aggregate,
  collected: ({ codec }) => arrayCodec(codec),
  constant: as,
  widen,
  // Postgres knows a group's expression again in the query itself, but not inside a subquery.
  groupKey: (value, place) => (place === 'query' ? value.sql : sql`(array_agg(${value.sql}))[1]`),
  inGroup: (key, memberKey) =>
    sql`(${list(key)}) in (select ${list(memberKey.map((part) => sql`unnest(array_agg(${part}))`))})`,
  // `is true` makes it a subplan that runs once, even inside a subquery that runs for each row.
  planApart: ({ rows, test, isCorrelated }) =>
    isCorrelated ? test(sql`${rows} offset 0`) : sql`((${test(rows)}) is true)`,
};
