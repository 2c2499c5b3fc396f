// The SQL functions that each connection gets, for what SQLite lacks or does differently. `call('lower', title)`
// gives `modelsmith_lower("title")`, which runs `FUNCTIONS.lower` in this process.
//
// None may stand in a schema, or other programs could not use the table. Migration files do call them to convert
// columns, so a function keeps its name and its arguments.
import { type SQL, sql } from 'drizzle-orm';
import { DatabaseError } from '../../../errors.js';
import { list } from '../../render.js';
import { tagged, untagged } from '../values/index.js';
import { castFunctions } from './casts.js';
import { dateFunctions } from './dates.js';
import { jsonFunctions } from './json.js';
import { decimalKey, numberFunctions } from './numbers.js';
import { textFunctions } from './text.js';

export const PREFIX = 'modelsmith_';

type Ordered = string | number | bigint;

function compare(a: Ordered, b: Ordered, storage: string): number {
  if (storage === 'textDecimal') return compare(decimalKey(a), decimalKey(b), 'text');
  if (typeof a === 'string' && typeof b === 'string') return Buffer.compare(Buffer.from(a), Buffer.from(b));
  return Number(a > b) - Number(a < b);
}

/** The functions that are called with NULL. For any other, a NULL argument makes the result NULL. */
export const TAKES_NULL: readonly string[] = ['extreme', 'missing_key'];

/** Integers arrive as bigints. A number that is returned is a REAL, and a bigint or a boolean an INTEGER. */
export const FUNCTIONS = {
  ...numberFunctions,
  ...textFunctions,
  ...jsonFunctions,
  ...dateFunctions,
  ...castFunctions,
  tagged,
  untagged,
  missing_key(): never {
    throw new DatabaseError(
      'The table gave a new row no key. SQLite numbers only a column that is declared INTEGER PRIMARY KEY. Give the key a value or a default.',
      { code: '23502' },
    );
  },
  /** The greater of two if `side` is 1, and the lesser if it is -1. It passes over a NULL, as `max(a, b)` does not. */
  extreme: (a: Ordered | null, b: Ordered | null, side: bigint, storage: string) =>
    a === null || b === null ? (a ?? b) : compare(a, b, storage) * Number(side) >= 0 ? a : b,
  /** Text that sorts as `key` does, and from which `unranked` gets the value back. */
  ranked: (key: string | Uint8Array, value: string) => `${Buffer.from(key).toString('hex')} ${value}`,
  unranked: (ranked: string) => ranked.slice(ranked.indexOf(' ') + 1),
};

export type FunctionName = keyof typeof FUNCTIONS;

/** A word or a number among the arguments is one of ours, and goes into the SQL as it is. */
export function call(name: FunctionName, ...args: readonly (SQL | string | number | undefined)[]): SQL {
  const written = args.flatMap((arg) => {
    if (typeof arg === 'string') return sql.raw(`'${arg}'`);
    return typeof arg === 'number' ? sql.raw(String(arg)) : (arg ?? []);
  });
  return sql`${sql.raw(PREFIX + name)}(${list(written)})`;
}
