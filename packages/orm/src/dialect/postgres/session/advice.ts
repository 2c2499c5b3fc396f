import type { ServerError } from './failure-kinds.js';
import { writesOf } from './statement-writes.js';

/** What to do about an error, as a sentence to follow the server's own, or nothing. */
export function adviceOn(error: ServerError, sql: string): string {
  const { code, routine } = error;
  if (code === '40001' || code === '40P01')
    return '. Run it again, as db.transaction(work, { retries }) does';
  // A fragment that names a table outside its query has this code too.
  if (code === '42P01' && routine !== 'errorMissingRTE') {
    return ". For a model's table, run the migrations or db.createTables()";
  }
  const right = code === '42501' ? missingRight(error, sql) : undefined;
  return right ? `. The role needs ${right}` : '';
}

/** The server names the object and not the privilege, so that is told from what was being done. */
function missingRight({ routine, where }: ServerError, sql: string): string | undefined {
  if (routine === 'do_setval' || routine === 'SetSequence')
    return 'the UPDATE privilege on that sequence, to move it past an explicit id';
  if (routine === 'nextval_internal' || routine === 'pg_sequence_last_value')
    return 'the USAGE privilege on that sequence';
  if (routine === 'ExecWithCheckOptions') return 'a row-level security policy that admits the row';
  // Inside a function or a trigger, the statement that failed is not the one that we see.
  if (routine !== 'aclcheck_error' || where !== undefined) return undefined;
  const start = sql.slice(0, 1000).trimStart().toLowerCase();
  if (/^create\s+(?:schema|extension)\b/.test(start)) return 'the CREATE privilege on the database';
  if (start.startsWith('create'))
    return 'the CREATE privilege on the schema, and to own any table that it adds to';
  if (/^(?:alter|drop|comment)\b/.test(start))
    return 'to own what it changes, and REFERENCES on a table that a new key refers to';
  const rights = new Set<string>(writesOf(sql).map(({ verb }) => verb.toUpperCase()));
  if (rights.size === 0 && !/^(?:select|with|declare|\()/.test(start)) return undefined;
  if (/\b(?:for (?:no key )?update|for (?:key )?share|do update)\b/i.test(sql)) rights.add('UPDATE');
  return `${[...rights, 'SELECT'].join(' and ')} on the statement's tables, and USAGE on their schema`;
}
