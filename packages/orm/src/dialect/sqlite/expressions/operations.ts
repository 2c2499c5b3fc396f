import { type SQL, sql } from 'drizzle-orm';
import type { Expressions, Operand, Spelling } from '../../expressions.js';
import { list } from '../../render.js';
import { call, type FunctionName } from '../functions/index.js';
import { refusals } from '../syntax/refusals.js';
import { instantCodec } from '../values/instants.js';
import { storageOf } from '../values/storage.js';
import { cast } from './cast.js';
import { asIso, comparable, convert } from './forms.js';

const INSTANT = instantCodec(undefined);

/** Where a part stands in ISO text, counted from 1, and its length. */
const DATE_PARTS: Readonly<Record<string, string>> = { year: '1, 4', month: '6, 2', day: '9, 2' };
const TIME_PARTS: Readonly<Record<string, string>> = { hour: '1, 2', minute: '4, 2', second: '7, 2' };
const WHOLE_TIMES: Readonly<Record<string, string>> = {
  hour: "2) || ':00:00'",
  minute: "5) || ':00'",
  second: '8)',
};

function native(name: string): Spelling {
  return (operands) => sql`${sql.raw(name)}(${list(operands.map((operand) => operand.sql))})`;
}

function ours(name: FunctionName): Spelling {
  return (operands) => call(name, ...operands.map(asIso));
}

/** SQLite computes integers and floats, and a function checks the result. Decimals are ours alone. */
function arithmetic(operator: string, onDecimals: FunctionName): Spelling {
  return ([left, right], { result }) => {
    const storage = storageOf(result);
    if (storage === 'textDecimal') return call(onDecimals, left.sql, right.sql);
    // SQLite's `%` first makes integers of floats.
    if (storage === 'float' && operator === '%') return call('finite', call(onDecimals, left.sql, right.sql));
    const operand = operator === '/' || operator === '%' ? call('divisor', right.sql) : right.sql;
    return call(storage === 'float' ? 'finite' : 'integer', sql`${left.sql} ${sql.raw(operator)} ${operand}`);
  };
}

function unary(name: 'abs' | 'floor' | 'ceil'): Spelling {
  return ([value], { result }) =>
    storageOf(result) === 'textDecimal'
      ? call(`decimal_${name}`, value.sql)
      : sql`${sql.raw(name)}(${value.sql})`;
}

function extreme(side: 1 | -1): Spelling {
  return ([a, b], { result }) => call('extreme', a.sql, b.sql, side, storageOf(result));
}

/** Brings ISO text that a function gave into the form of the result. */
function dated(spell: Spelling): Spelling {
  return (operands, operation) => {
    const text = spell(operands, operation);
    const { result } = operation;
    return result.kind === 'dateTime' ? convert({ ...operands[0], sql: text, codec: INSTANT }, result) : text;
  };
}

const refuseSearch: Spelling = () => {
  throw refusals.errorFor('search');
};

function step(json: SQL, key: Operand, isDigits: boolean): SQL {
  return isDigits ? call('json_at', json, key.sql) : sql`(${json} -> ('$.' || json_quote(${key.sql})))`;
}

export const operations: Expressions['operations'] = {
  orElse: native('coalesce'),
  nullIf([value, other]) {
    const key = comparable(value, other);
    if (key === value.sql) return sql`nullif(${value.sql}, ${other.sql})`;
    return sql`case when ${key} = ${comparable(other, value)} then null else ${value.sql} end`;
  },
  atLeast: extreme(1),
  atMost: extreme(-1),
  cast: ([value], { result }) => cast(value, result),

  add: arithmetic('+', 'decimal_add'),
  sub: arithmetic('-', 'decimal_sub'),
  mul: arithmetic('*', 'decimal_mul'),
  div: arithmetic('/', 'decimal_div'),
  mod: arithmetic('%', 'decimal_mod'),
  abs: unary('abs'),
  floor: unary('floor'),
  ceil: unary('ceil'),
  round([value], { result, setting }) {
    const rounded = call('decimal_round', value.sql, Number(setting));
    const storage = storageOf(result);
    return storage === 'textDecimal' ? rounded : call(storage === 'float' ? 'finite' : 'to_integer', rounded);
  },

  lower: ours('lower'),
  upper: ours('upper'),
  trim: native('trim'),
  length: native('length'),
  slice: ours('slice'),
  replace: native('replace'),
  concat: native('concat'),
  includes: ([value, part]) => sql`(instr(${value.sql}, ${part.sql}) > 0)`,
  startsWith: ([value, part]) => sql`(instr(${value.sql}, ${part.sql}) = 1)`,
  endsWith: ours('ends_with'),
  search: refuseSearch,
  relevance: refuseSearch,

  trunc: dated(([value, zone], { setting }) =>
    value.kind === 'time'
      ? sql`(substr(${value.sql}, 1, ${sql.raw(WHOLE_TIMES[setting] as string)})`
      : call('trunc', asIso(value), setting, zone?.sql),
  ),
  part([value, zone], { setting }) {
    const place = (value.kind === 'time' ? TIME_PARTS : DATE_PARTS)[setting];
    if (place === undefined || zone) return call('part', asIso(value), setting, zone?.sql);
    return sql`cast(substr(${asIso(value)}, ${sql.raw(place)}) as integer)`;
  },
  dateOf: ([value, zone]) =>
    zone ? call('date_of', asIso(value), zone.sql) : sql`substr(${asIso(value)}, 1, 10)`,
  timeOf: ours('time_of'),
  addCalendar: dated(ours('add_calendar')),
  addSeconds: dated(ours('add_seconds')),

  at: ([value, ...keys], { setting }) =>
    keys.reduce((json, key, at) => step(json, key, setting[at] === 'd'), value.sql),
  jsonValue: ([value]) => sql`nullif(${value.sql}, 'null')`,
  jsonNumber: ours('json_number'),
  jsonText: ours('json_text'),
  jsonBoolean: ([value]) => sql`case ${value.sql} when 'true' then 1 when 'false' then 0 end`,
  hasKey: ours('json_has_key'),
};
