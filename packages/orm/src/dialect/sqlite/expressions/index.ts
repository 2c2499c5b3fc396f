import { sql } from 'drizzle-orm';
import type { Expressions } from '../../expressions.js';
import { isNumberKind } from '../../kinds.js';
import { list } from '../../render.js';
import { call } from '../functions/index.js';
import { arrayCodec } from '../values/codecs.js';
import { type SqliteCodec, storageOf } from '../values/storage.js';
import { aggregate } from './aggregates.js';
import { convert, parameter } from './forms.js';
import { operations } from './operations.js';

export const expressions: Expressions = {
  operations,
  aggregate,
  collected: ({ codec }) => arrayCodec(codec as SqliteCodec),
  constant(slot, type) {
    if (!isNumberKind(type.kind)) return parameter(slot, type);
    const storage = storageOf(type);
    if (storage === 'integer') return sql`cast(${slot} as integer)`;
    return call(storage === 'textDecimal' ? 'decimal' : 'finite', slot);
  },
  widen: convert,
  // SQLite reads a column that is not grouped from any one row of the group.
  groupKey: (value) => value.sql,
  // Its planner's search is bounded.
  planApart: ({ rows, test }) => test(rows),
  inGroup(key, memberKey) {
    const parts = key.map((_, at) => sql.raw(`value ->> ${at}`));
    // The inner select makes the aggregate that of the grouped query, whose columns it reads.
    const members = sql`(select json_group_array(json_array(${list(memberKey)})))`;
    return sql`(${list(key)}) in (select ${list(parts)} from json_each(${members}))`;
  },
};
