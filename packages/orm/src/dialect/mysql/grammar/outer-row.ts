import { type SQL, sql } from 'drizzle-orm';
import type { OuterRow } from '../../grammar.js';
import { list, render, slot } from '../../render.js';
import { tokens, unquote } from '../syntax/tokens.js';

/**
 * MariaDB lets no derived table see an outer row, so the fragment's bare names are qualified instead. Those in a
 * subquery of the fragment's own are left alone.
 */
export function onOuterRow(fragment: SQL, row: OuterRow): SQL {
  const { sql: text, slots } = render(fragment, { placeholders: '?' });
  const pieces = [...tokens(text)];
  const solid = pieces.filter(({ kind }) => kind !== 'space' && kind !== 'comment');
  const columns = row.columns.map((column) => column.toLowerCase());
  /** For each open parenthesis, whether it holds a subquery. */
  const levels: boolean[] = [];
  let next = 0;
  const written = pieces.map((token) => {
    if (token.text === '?') return slot(slots[next++] as number);
    const at = solid.indexOf(token);
    const [before, after] = [solid[at - 1]?.text, solid[at + 1]?.text.toLowerCase()];
    if (token.text === '(') levels.push(after === 'select' || after === 'with');
    if (token.text === ')') levels.pop();
    const isName =
      (token.kind === 'name' || token.kind === 'word') && before !== '.' && after !== '(' && after !== '.';
    const isOuter = isName && !levels.includes(true) && columns.includes(unquote(token.text).toLowerCase());
    return isOuter ? sql`${row.name}.${sql.raw(token.text)}` : sql.raw(token.text);
  });
  return list(written, '');
}
