import { quoteName } from '../../render.js';
import { tokens, unquote } from '../syntax/tokens.js';

/** An expression of the catalog as SQL that both servers take. MySQL escapes it once more, and marks each string. */
export function readExpression(text: string, { isMariadb }: { readonly isMariadb: boolean }): string {
  return plainSql(isMariadb ? text : repaired(text.replace(/\\(.)/gs, '$1')));
}

/** With names in double quotes, and without the character set before each string. */
export function plainSql(text: string): string {
  const pieces = [...tokens(text)];
  const written = pieces.map(({ kind, text: piece }, at) => {
    if (kind === 'name') return quoteName(unquote(piece));
    return /^_(utf8\w*|latin1|ascii)$/.test(piece) && pieces[at + 1]?.kind === 'string' ? '' : piece;
  });
  return written.join('');
}

/** MySQL shows each byte of a string in an expression as a character of its own. */
function repaired(text: string): string {
  const read = Buffer.from(text, 'latin1').toString();
  return /[\u0100-\uffff]/.test(text) || read.includes('\ufffd') ? text : read;
}
