import { type SQL, sql } from 'drizzle-orm';
import type { KindedType, Operand } from '../../expressions.js';
import { isNumberKind } from '../../kinds.js';
import { call } from '../functions/index.js';
import { values } from '../values/index.js';
import { instantCodec } from '../values/instants.js';
import { storageOf } from '../values/storage.js';
import { asDecimal, asIso, convert } from './forms.js';

const INSTANT = instantCodec(undefined);
const PARSERS = {
  boolean: 'parse_boolean',
  uuid: 'parse_uuid',
  date: 'parse_date',
  time: 'parse_time',
} as const;

/** A value as one of another type. One that cannot be read as that type is an error. */
export function cast(value: Operand, to: KindedType): SQL {
  const from = value.kind;
  if (to.kind === 'text') return asText(value);
  if (from === to.kind) return convert(value, to);
  const isText = from === 'text' || from === 'unknown';
  if (isNumberKind(to.kind)) {
    if (!isText) return convert(value, to);
    if (from === 'text' && storageOf(to) === 'integer') return call('parse_integer', value.sql);
    return convert({ ...value, sql: call('decimal', value.sql), codec: values.computed.decimal }, to);
  }
  if (to.kind === 'dateTime')
    return convert({ ...value, sql: call('parse_instant', value.sql), codec: INSTANT }, to);
  if (from === 'dateTime') return call(to.kind === 'date' ? 'date_of' : 'time_of', asIso(value));
  return to.kind in PARSERS ? call(PARSERS[to.kind as keyof typeof PARSERS], value.sql) : value.sql;
}

function asText(value: Operand): SQL {
  if (value.kind === 'boolean') return sql`case ${value.sql} when 1 then 'true' when 0 then 'false' end`;
  if (value.kind === 'float') return call('float_text', value.sql);
  if (storageOf(value) === 'realDecimal') return call('decimal', asDecimal(value));
  return value.kind === 'dateTime' ? asIso(value) : sql`cast(${value.sql} as text)`;
}
