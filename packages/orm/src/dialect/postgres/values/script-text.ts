import { gatherStatements, type Statement } from '../../statements.js';
import { tokens } from '../../tokens.js';

/** Cuts a script at the semicolons that end a statement, as psql does. */
export function splitStatements(script: string): Statement[] {
  let parentheses = 0;
  let blocks = 0;
  return gatherStatements(tokens(script), ({ kind, text }, words) => {
    if (text === '(') parentheses += 1;
    if (text === ')') parentheses -= 1;
    const word = kind === 'word' && text.toLowerCase();
    // The body of a function written as BEGIN ATOMIC … END holds semicolons, and its CASEs have ENDs.
    if (word === 'atomic' && words.at(-1) === 'begin') blocks += 1;
    else if (blocks > 0 && word === 'case') blocks += 1;
    else if (blocks > 0 && word === 'end') blocks -= 1;
    if (text !== ';' || parentheses > 0 || blocks > 0) return false;
    parentheses = 0;
    return true;
  });
}

/** Spells line breaks inside strings and names as escapes, which no change of line endings can touch. */
export function escapeLineBreaks(script: string): string {
  let escaped = '';
  for (const { kind, text } of tokens(script)) {
    if (kind !== 'quoted' || !/[\r\n]/.test(text) || text.startsWith('$')) escaped += text;
    else if (text.startsWith('"')) escaped += `U&${spell(text.replaceAll('\\', '\\\\'), '\\000D', '\\000A')}`;
    else escaped += spell(text.startsWith("'") ? `E${text.replaceAll('\\', '\\\\')}` : text, '\\r', '\\n');
  }
  return escaped;
}

function spell(text: string, carriageReturn: string, lineFeed: string): string {
  return text.replaceAll('\r', carriageReturn).replaceAll('\n', lineFeed);
}
