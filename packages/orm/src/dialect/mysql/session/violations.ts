// The server tells of a broken constraint only in words, and often leaves the table out. The statement has that.
import type { Violation } from '../../violations.js';
import { tokens, unquote } from '../syntax/tokens.js';
import type { ServerError } from './server-error.js';

const NAME = '(?:`(?:[^`]|``)+`|"(?:[^"]|"")+")';
const FOREIGN_KEY = new RegExp(
  `\\(${NAME}\\.(${NAME}), CONSTRAINT (${NAME})(?: FOREIGN KEY \\((.*?)\\) REFERENCES)?`,
  's',
);
const BEFORE_TABLE = 'insert replace update alter table ignore low_priority into'.split(' ');

export function violationOf({ errno, message }: ServerError, statement: string): Violation | undefined {
  const table = writtenTable(statement);
  const found = (pattern: RegExp): string | undefined => pattern.exec(message)?.[1];
  switch (errno) {
    case 1062:
    case 1586: {
      // MySQL puts the table before the key.
      const key = found(/.* for key '(.*)'$/s) ?? '';
      const constraint = key.startsWith(`${table}.`) ? key.slice(`${table}.`.length) : key;
      return { kind: 'unique', table, constraint, columns: [], isPrimaryKey: constraint === 'PRIMARY' };
    }
    case 1048:
    case 1263:
    case 1364:
      return {
        kind: 'notNull',
        table,
        constraint: undefined,
        columns: [found(/'(.*)' (?:cannot|doesn|at row)/s) ?? ''],
      };
    case 3819:
      return { kind: 'check', table, constraint: found(/'(.*)'/s), columns: [] };
    case 4025:
      return { kind: 'check', table, constraint: unquote(found(new RegExp(`(${NAME})`)) ?? ''), columns: [] };
    case 1216:
    case 1452:
      return foreignKeyViolation('missingTarget', message);
    case 1217:
    case 1451:
      return foreignKeyViolation(
        /^\s*delete\b/i.test(statement) ? 'stillReferenced' : 'keyStillReferenced',
        message,
      );
    default:
      return undefined;
  }
}

/** A user who may not read the other table is told no names. */
function foreignKeyViolation(kind: Violation['kind'], message: string): Violation {
  const [, table, constraint, columns = ''] = FOREIGN_KEY.exec(message) ?? [];
  return {
    kind,
    table: table && unquote(table),
    constraint: constraint && unquote(constraint),
    columns: (columns.match(new RegExp(NAME, 'g')) ?? []).map(unquote),
  };
}

/** The table that an INSERT, UPDATE or ALTER names first. */
function writtenTable(statement: string): string | undefined {
  let table: string | undefined;
  let expectsName = true;
  for (const { kind, text } of tokens(statement.replace(/^\/\*M!.*?\*\//, ''))) {
    if (kind === 'space' || kind === 'comment') continue;
    if (!expectsName && text !== '.') break;
    if (text === '.') expectsName = true;
    else if (kind === 'name' || !BEFORE_TABLE.includes(text.toLowerCase()))
      [table, expectsName] = [unquote(text), false];
  }
  return table;
}
