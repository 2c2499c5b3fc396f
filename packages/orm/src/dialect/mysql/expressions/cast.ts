// The server's own casts never fail in a read: 'abc' becomes 0, and a number that is too large the greatest that fits.
import { type SQL, sql } from 'drizzle-orm';
import type { KindedType, Operand, Spelling } from '../../expressions.js';
import { isNumberKind } from '../../kinds.js';
import { floatAsDecimal, fromDigits, isDecimal, native, numeric } from '../forms/decimals.js';
import { exactText, printed } from '../forms/forms.js';
import { type Fault, failIf } from '../syntax/guards.js';
import { literal } from '../values/literal.js';
import { asDecimal, asInteger } from './numbers.js';

const TEMPORAL_TYPES: Readonly<Record<string, string>> = {
  date: 'date',
  time: 'time(6)',
  dateTime: 'datetime(6)',
};
const INTEGER_BITS: Readonly<Record<string, number>> = { smallInteger: 15, integer: 31 };

const DAY = '[0-9]{4}-[0-9]{2}-[0-9]{2}';
const CLOCK = '([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]+)?)?';
const OFFSET = '(Z|[+-][0-9]{2}(:[0-9]{2})?)';

/** A value that is of this kind already, in the type in which the kind is computed. */
export function asTemporal(value: SQL, kind: string): SQL {
  const type = TEMPORAL_TYPES[kind];
  return type ? sql`cast(${value} as ${sql.raw(type)})` : value;
}

export const cast: Spelling = ([value], { result }) => {
  if (isNumberKind(result.kind)) return toNumber(value, result);
  if (result.kind === 'text') return toText(value);
  return value.kind === 'text'
    ? fromText(sql`trim(${value.sql})`, result.kind)
    : asTemporal(value.sql, result.kind);
};

function matching(text: SQL, pattern: string, fault: Fault = 'malformed'): SQL {
  return failIf(sql`${exactText(text)} not regexp ${sql.raw(literal(`(?i)^(${pattern})\\z`))}`, fault, text);
}

function toNumber(value: Operand, result: KindedType): SQL {
  const isInteger = result.kind === 'whole' || result.kind === 'bigInteger';
  const isText = value.kind === 'text' || value.kind === 'unknown';
  const pattern =
    isInteger && value.kind === 'text' ? '[+-]?[0-9]+' : '[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)(e[+-]?[0-9]+)?';
  const source = isText ? matching(sql`trim(${value.sql})`, pattern) : value.sql;
  if (result.kind === 'float') return sql`cast(${source} as double)`;
  const exact = isText || value.kind === 'float' ? floatAsDecimal(source) : numeric(value);
  const { precision, scale = 0 } = result.field?.source.options ?? {};
  if (isInteger) {
    const whole = asInteger(sql`round(${exact})`);
    const bits = INTEGER_BITS[result.field?.valueKind ?? ''];
    if (bits === undefined) return whole;
    return failIf(
      sql`${whole} not between ${sql.raw(`-${2 ** bits} and ${2 ** bits - 1}`)}`,
      'outOfRange',
      whole,
    );
  }
  if (precision === undefined) {
    if (isText || value.kind === 'float') return fromDigits(sql`concat(${source})`);
    return isDecimal(value) ? value.sql : asDecimal(value.sql);
  }
  const places = sql.raw(String(scale));
  const fitted = sql`cast(${exact} as decimal(65, ${places}))`;
  return native(
    failIf(sql`abs(${fitted}) >= ${sql.raw(`1${'0'.repeat(precision - scale)}`)}`, 'outOfRange', fitted),
    places,
  );
}

function toText(value: Operand): SQL {
  switch (value.kind) {
    case 'boolean':
      return sql`elt((${value.sql} <> 0) + 1, 'false', 'true')`;
    case 'dateTime':
      return sql`concat(left(date_format(${value.sql}, '%Y-%m-%dT%H:%i:%s.%f'), 23), 'Z')`;
    case 'time':
      return sql`trim(trailing '.' from trim(trailing '0' from time_format(${value.sql}, '%H:%i:%s.%f')))`;
    default:
      return printed(value.sql, value);
  }
}

function fromText(text: SQL, kind: string): SQL {
  switch (kind) {
    case 'boolean': {
      const truths = 't|tr|tru|true|y|ye|yes|on|1';
      const valid = matching(text, `${truths}|f|fa|fal|fals|false|n|no|of|off|0`);
      return sql`(${exactText(valid)} regexp ${sql.raw(`'(?i)^(${truths})$'`)})`;
    }
    case 'uuid':
      return sql`lower(${matching(text, '[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}')})`;
    case 'time':
      return asTemporal(matching(text, CLOCK, 'malformedDate'), kind);
    case 'date':
      return existing(
        text,
        sql`left(${matching(text, `${DAY}([T ]${CLOCK}${OFFSET}?)?`, 'malformedDate')}, 10)`,
        kind,
      );
    case 'dateTime':
      return instantOf(text);
    default:
      return text;
  }
}

/** The 30th of February matches the pattern too. */
function existing(text: SQL, digits: SQL, kind: string): SQL {
  const value = asTemporal(digits, kind);
  return failIf(sql`${text} is not null and ${value} is null`, 'malformedDate', value);
}

function instantOf(text: SQL): SQL {
  const valid = matching(text, `${DAY}([T ]${CLOCK}${OFFSET}?)?`, 'malformedDate');
  const clocks = existing(
    text,
    sql`regexp_substr(${valid}, ${sql.raw(`'^${DAY}(.[0-9:.]+)?'`)})`,
    'dateTime',
  );
  const offset = sql`coalesce(nullif(regexp_substr(substr(${text}, 11), '[+-].*'), ''), '+00')`;
  // MySQL reads a time with a plus sign as NULL.
  const span = sql`replace(left(concat(${offset}, ':00'), 6), '+', '')`;
  return sql`(${clocks} - interval time_to_sec(${span}) second)`;
}
