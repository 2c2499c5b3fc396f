import { tokens } from './tokens.js';

export interface Statement {
  readonly sql: string;
  /** The line on which it starts, from 1. */
  readonly line: number;
  /** Its bare words in lower case, without those in quotes or comments. */
  readonly words: readonly string[];
}

/** Cuts a script at the semicolons that end a statement, as psql does. */
export function splitStatements(script: string): Statement[] {
  const statements: Statement[] = [];
  let current: { sql: string; line: number; words: string[] } | undefined;
  let line = 1;
  let parentheses = 0;
  let blocks = 0;
  for (const { kind, text } of tokens(script)) {
    if (text === ';' && parentheses <= 0 && blocks === 0) {
      current = undefined;
    } else if (current !== undefined || (kind !== 'space' && kind !== 'comment')) {
      if (current === undefined) {
        current = { sql: '', line, words: [] };
        statements.push(current);
        parentheses = 0;
      }
      current.sql += text;
      if (text === '(') parentheses += 1;
      if (text === ')') parentheses -= 1;
      if (kind === 'word') {
        const word = text.toLowerCase();
        // The body of a function written as BEGIN ATOMIC … END holds semicolons, and its CASEs have ENDs.
        if (word === 'atomic' && current.words.at(-1) === 'begin') blocks += 1;
        else if (blocks > 0 && word === 'case') blocks += 1;
        else if (blocks > 0 && word === 'end') blocks -= 1;
        current.words.push(word);
      }
    }
    line += text.split('\n').length - 1;
  }
  return statements;
}

/** The text of each `--` comment. */
export function lineComments(script: string): string[] {
  const comments: string[] = [];
  for (const { kind, text } of tokens(script)) {
    if (kind === 'comment' && text.startsWith('--')) comments.push(text.slice(2).trim());
  }
  return comments;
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
