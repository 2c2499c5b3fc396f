import { tokens } from '../../tokens.js';
import type { CatalogTrigger } from './catalog-rows.js';

/** The functions that come with Postgres and fill the column that their first argument names. */
const FILLS_ARGUMENT = /^(?:tsvector_update_trigger_by(?:id|column)|moddatetime|insert_username|autoinc)$/;
/** After these, `NEW.x =` assigns, and does not compare. */
const STATEMENT_STARTS = [';', 'begin', 'then', 'else', 'loop'];

/** The columns that a trigger sets before a row is stored, as far as its function's own text shows. */
export function filledColumns({ source, definition }: CatalogTrigger): string[] {
  if (source === null) return [];
  if (FILLS_ARGUMENT.test(source)) {
    const first = /EXECUTE FUNCTION [^(]*\('((?:[^']|'')*)'/.exec(definition)?.[1];
    return first === undefined ? [] : [first.replaceAll("''", "'")];
  }
  const words = [...tokens(source)]
    .filter(({ kind }) => kind !== 'space' && kind !== 'comment')
    .map(({ kind, text }) => (kind === 'word' ? text.toLowerCase() : text));
  const columns: string[] = [];
  let isTarget = false;
  for (const [at, word] of words.entries()) {
    // In `select … into NEW.a, NEW.b`, the targets run up to the first word that is neither one nor a comma.
    if (word === 'into') isTarget = true;
    else if (!['new', '.', ',', 'strict'].includes(word) && words[at - 1] !== '.') isTarget = false;
    if (word !== 'new' || words[at + 1] !== '.') continue;
    const [name = '', next, after] = words.slice(at + 2, at + 5);
    const assigns =
      (next === ':' && after === '=') || (next === '=' && STATEMENT_STARTS.includes(words[at - 1] ?? ''));
    if (isTarget || assigns)
      columns.push(name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name);
  }
  return columns;
}
