import { readFileSync } from 'node:fs';

/** The Chinook dump as one script for an empty database. It is not ours to ship, so it may be missing. */
export function readChinook(): string | undefined {
  const path = process.env.CHINOOK_SQL;
  // The dump makes and enters a database of its own, with a psql command.
  return path ? readFileSync(path, 'utf8').replace(/^(?:\\c |(?:DROP|CREATE) DATABASE ).*/gm, '') : undefined;
}
