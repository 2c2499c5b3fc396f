import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The other dialects' scripts lie beside the one that CHINOOK_SQL names. */
const SCRIPTS = {
  sqlite: 'Chinook_Sqlite_AutoIncrementPKs.sql',
  mysql: 'Chinook_MySql_AutoIncrementPKs.sql',
};

/** A Chinook dump as one script for an empty database. It is not ours to ship, so it may be missing. */
export function readChinook(dialect: 'postgres' | 'sqlite' | 'mysql' = 'postgres'): string | undefined {
  const path = process.env.CHINOOK_SQL;
  if (!path) return undefined;
  const script = readFileSync(dialect === 'postgres' ? path : join(dirname(path), SCRIPTS[dialect]), 'utf8');
  // A dump makes and enters a database of its own.
  const own = script.replace(/^(?:\\c |USE |(?:DROP|CREATE) DATABASE ).*/gm, '');
  // The one for MySQL does not escape the backslashes in some titles, which the server would drop.
  return dialect === 'mysql' ? own.replaceAll('\\', '\\\\') : own;
}
