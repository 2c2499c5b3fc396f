// Rewrites a statement's placeholders where a driver would bind them wrongly.
import { DatabaseError, QueryDefinitionError } from '../../../errors.js';
import type { BoundStatement } from '../../driver.js';
import { tokens } from '../syntax/sql-text.js';
import type { SqliteValue } from '../values/parameters.js';

const MAX_PARAMETERS = 32_766;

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
