import { types } from 'node:util';
import { DatabaseError, QueryDefinitionError } from '../../../errors.js';
import type { BoundStatement } from '../../driver.js';
import { canonicalJson } from '../../json.js';
import { tokens } from '../sql-text.js';
import { storedInstant } from '../values/instants.js';

const MAX_PARAMETERS = 32_766;

export type SqliteValue = string | number | bigint | Uint8Array | null;

/** Brings values into the forms that both drivers bind alike. */
export function encodeParameters(values: readonly unknown[]): SqliteValue[] {
  return values.map(encode);
}

function encode(value: unknown, index: number): SqliteValue {
  switch (typeof value) {
    case 'string':
      // One of the drivers would cut the text there.
      if (value.includes('\0'))
        throw new DatabaseError('Text cannot hold a NUL character.', { code: '22021' });
      return value;
    case 'number':
      if (Number.isNaN(value)) throw refusal(index, 'NaN, which SQLite would store as NULL');
      // One of the drivers would bind a whole number as a REAL, which as text is '1.0'.
      return Number.isSafeInteger(value) ? BigInt(value) : value;
    case 'bigint':
      return BigInt.asIntN(64, value) === value ? value : String(value);
    case 'boolean':
      return value ? 1n : 0n;
    case 'object':
      return value === null || types.isUint8Array(value) ? value : objectText(value, index);
    default:
      throw refusal(
        index,
        value === undefined ? 'undefined. Pass null for NULL' : `a ${typeof value}. Pass a value`,
      );
  }
}

function objectText(value: object, index: number): SqliteValue {
  if (types.isDate(value)) {
    if (Number.isNaN(value.getTime())) throw refusal(index, 'an invalid Date. Pass a valid one');
    return storedInstant(value, 'iso');
  }
  // A Map, a Set or a forgotten promise would turn into {} without a word.
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  if (kind !== 'Object' && kind !== 'Array')
    throw refusal(index, `a ${kind}. Pass text, an array or a plain object`);
  try {
    // As a json field stores it, so that the two can be compared.
    return canonicalJson(
      JSON.parse(
        JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item)),
      ),
    );
  } catch {
    throw refusal(index, 'an object that has no JSON form. Remove its cycles');
  }
}

function refusal(index: number, fault: string): QueryDefinitionError {
  return new QueryDefinitionError(`Parameter ${index + 1} holds ${fault}.`);
}

/**
 * A user's statement with a plain `?` for each parameter, which may be written `?`, `?1` or `$1`. SQLite itself
 * would take a missing value for NULL.
 */
export function withPlainParameters(
  sql: string,
  params: readonly SqliteValue[],
): { sql: string; params: SqliteValue[] } {
  const plain = { sql: '', params: [] as SqliteValue[] };
  let highest = 0;
  for (const { kind, text } of tokens(sql)) {
    plain.sql += kind === 'parameter' ? '?' : text;
    if (kind !== 'parameter') continue;
    const number = text === '?' ? highest + 1 : Number(text.slice(1));
    if (!/^[?$]/.test(text) || !(number > 0))
      throw new QueryDefinitionError(
        `The parameter ${text} has a name. Write ? or $1, and pass the values in order.`,
      );
    highest = Math.max(highest, number);
    plain.params.push(params[number - 1] ?? null);
  }
  if (highest !== params.length) {
    throw new DatabaseError(`The statement takes ${highest} parameters, and was given ${params.length}.`, {
      code: '08P01',
    });
  }
  if (plain.params.length <= MAX_PARAMETERS) return plain;
  throw new QueryDefinitionError(
    `A statement takes at most ${MAX_PARAMETERS} parameters, not ${plain.params.length}. Pass a list as one array, and read it with json_each.`,
  );
}

function isTiny(value: unknown): boolean {
  return typeof value === 'number' && value > 0 && value < Number.EPSILON;
}

/** One of the drivers binds a positive number below `Number.EPSILON` as 0, so such a number travels as text. */
export function withTinyNumbers(statement: BoundStatement): BoundStatement {
  const { params } = statement;
  if (!params.some(isTiny)) return statement;
  let at = 0;
  const pieces = [...tokens(statement.sql)].map(({ kind, text }) =>
    kind === 'parameter' && isTiny(params[at++]) ? 'modelsmith_real(?)' : text,
  );
  return { sql: pieces.join(''), params: params.map((value) => (isTiny(value) ? String(value) : value)) };
}
