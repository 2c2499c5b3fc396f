// Moves a value between the forms in `values/storage.ts`.
import { type SQL, sql } from 'drizzle-orm';
import type { TypedSql } from '../../grammar.js';
import type { ValueType } from '../../values.js';
import { call } from '../functions/index.js';
import type { ItemOrder } from '../functions/json.js';
import { BIG_INTEGER } from '../values/codecs.js';
import { isReal, type Storage, storageOf, traitsOf } from '../values/storage.js';

const INSTANTS: readonly Storage[] = ['instant', 'looseInstant', 'seconds', 'milliseconds'];
const NUMBERS: readonly Storage[] = ['integer', 'boolean', 'float', 'realDecimal', 'textDecimal'];

/** Bytes and 64-bit integers are encoded as text. */
export function parameter(slot: SQL, type: ValueType): SQL {
  if (storageOf(type) === 'blob') return sql`unhex(${slot})`;
  return type.codec === BIG_INTEGER ? sql`cast(${slot} as integer)` : slot;
}

/** A number as SQL that the decimal functions read with the right digits after the point. */
export function asDecimal(value: TypedSql): SQL {
  const { scale } = traitsOf(value);
  return storageOf(value) === 'realDecimal' && scale !== undefined
    ? call('decimal_round', value.sql, scale)
    : value.sql;
}

/** An instant as ISO text. Any other value stays as it is. */
export function asIso(value: TypedSql): SQL {
  const storage = storageOf(value);
  return storage === 'instant' || !INSTANTS.includes(storage)
    ? value.sql
    : call('instant', value.sql, traitsOf(value).form ?? storage);
}

/** A value in the form of another type of its family. A decimal is rounded to that type's scale, and must fit. */
export function convert(value: TypedSql, to: ValueType): SQL {
  const [from, { storage, precision, scale = 0, form }] = [storageOf(value), traitsOf(to)];
  if (value.codec === to.codec || storage === undefined || from === 'unknown') return value.sql;
  if (storage === 'float') return from === 'float' ? value.sql : call('finite', value.sql);
  if (storage === 'integer')
    return from === 'integer' || from === 'boolean' ? value.sql : call('to_integer', value.sql);
  if (storage === 'textDecimal' || storage === 'realDecimal') {
    const digits = asDecimal(value);
    const text =
      precision !== undefined
        ? call('decimal_fit', value.sql, precision, scale)
        : digits !== value.sql || from === 'textDecimal'
          ? digits
          : call('decimal', digits);
    return storage === 'realDecimal' ? call('real', text) : text;
  }
  if (!INSTANTS.includes(storage)) return value.sql;
  return storage === 'instant' ? asIso(value) : call('instant_as', asIso(value), form ?? storage);
}

export function itemOrder(array: ValueType): ItemOrder {
  const storage = traitsOf(array).items?.storage ?? 'text';
  if (storage === 'json') return 'json';
  return NUMBERS.includes(storage) || storage === 'seconds' || storage === 'milliseconds' ? 'number' : 'text';
}

/** The form in which SQLite's `=` and `<` are right for a value, where the other side is brought to its own. */
export function comparable(value: TypedSql, other: ValueType = value): SQL {
  const [own, theirs] = [storageOf(value), storageOf(other)];
  if (own === 'json') return call('json_key', value.sql);
  if (own === 'array') return call('array_key', value.sql, itemOrder(value));
  if (INSTANTS.includes(own)) {
    if (own !== theirs) return asIso(value);
    return own === 'looseInstant' ? call('instant_key', value.sql) : value.sql;
  }
  if (own === 'textDecimal' && (theirs === 'float' || theirs === 'unknown')) return call('real', value.sql);
  const isExact =
    NUMBERS.includes(own) && own !== 'float' && (own === 'textDecimal' || theirs === 'textDecimal');
  if (isExact) return call('decimal_key', value.sql);
  // A sum beyond 64 bits is text.
  const mayBeText = value.origin === 'computed' && value.field?.valueKind === 'bigInteger';
  return mayBeText ? sql`cast(${value.sql} as numeric)` : value.sql;
}

/** A value in a form that JSON carries exactly, and that its codec's `fromText` reads. */
export function forJson(value: SQL, type: ValueType): SQL {
  const storage = storageOf(type);
  // `hex` would make '' of NULL.
  if (storage === 'blob') return sql`case when ${value} is not null then hex(${value}) end`;
  if (isReal(type)) return call('digits', value);
  const { arrives } = type.codec;
  return arrives === 'cast' || arrives === 'printed' ? sql`cast(${value} as text)` : value;
}
