export interface Statement {
  readonly sql: string;
  /** The line on which it starts, from 1. */
  readonly line: number;
  /** Its bare words in lower case, without those in quotes or comments. */
  readonly words: readonly string[];
}

interface Token {
  readonly kind: 'space' | 'comment' | 'word' | 'quoted' | 'sign';
  readonly text: string;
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

/** Whether a statement starts or ends a transaction. Savepoints do neither. */
export function steersTransaction({ words }: Statement): boolean {
  const [first = '', second] = words;
  if (first === 'prepare') return second === 'transaction';
  if (first === 'rollback') return !words.includes('to');
  return ['begin', 'start', 'commit', 'end', 'abort'].includes(first);
}

/** Whether the text holds a COPY that would wait for the client to send or take its rows. */
export function copiesThroughClient(script: string): boolean {
  // Every raw query comes by here, and almost none needs to be split.
  if (!/std(?:in|out)/i.test(script)) return false;
  return splitStatements(script).some(({ words }) =>
    /^copy (?:.* )?(?:from|to) std(?:in|out)(?: |$)/.test(words.join(' ')),
  );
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

const SPACE = /[ \t\r\n\f\v]+/y;
const LINE_COMMENT = /--[^\r\n]*/y;
const QUOTE = /[eE]?'|"/y;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const WORD = /[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*/y;

function* tokens(script: string): Generator<Token> {
  for (let at = 0; at < script.length; ) {
    const token = tokenAt(script, at);
    yield token;
    at += token.text.length;
  }
}

/** A quote or comment that is never closed runs to the end, and the server reports it. */
function tokenAt(script: string, at: number): Token {
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    return pattern.exec(script)?.[0];
  };
  const space = match(SPACE);
  if (space) return { kind: 'space', text: space };
  const comment = match(LINE_COMMENT);
  if (comment) return { kind: 'comment', text: comment };
  if (script.startsWith('/*', at)) return { kind: 'comment', text: script.slice(at, commentEnd(script, at)) };
  const quote = match(QUOTE);
  if (quote) return { kind: 'quoted', text: script.slice(at, quoteEnd(script, at, quote)) };
  const tag = match(DOLLAR_QUOTE);
  if (tag) {
    const close = script.indexOf(tag, at + tag.length);
    return { kind: 'quoted', text: script.slice(at, close < 0 ? undefined : close + tag.length) };
  }
  const word = match(WORD);
  return word ? { kind: 'word', text: word } : { kind: 'sign', text: script.charAt(at) };
}

function quoteEnd(script: string, start: number, opening: string): number {
  const mark = opening.at(-1);
  const hasEscapes = opening.length > 1;
  for (let at = start + opening.length; at < script.length; at += 1) {
    if (hasEscapes && script[at] === '\\') at += 1;
    else if (script[at] === mark) {
      if (script[at + 1] !== mark) return at + 1;
      at += 1;
    }
  }
  return script.length;
}

function commentEnd(script: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(script); mark !== null; mark = marks.exec(script)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return script.length;
}
