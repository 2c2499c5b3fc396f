import { quoteEnd } from '../../tokens.js';

export interface Token {
  /** `versioned` is the mark that opens or closes a comment whose content the server may run. */
  readonly kind: 'space' | 'comment' | 'versioned' | 'string' | 'name' | 'word' | 'sign';
  readonly text: string;
}

const SPACE = /\s+/y;
const LINE_COMMENT = /(?:#|--(?=\s|$))[^\n]*/y;
const VERSIONED = /\/\*M?!\d*/y;
const WORD = /[\w$\u0080-\uffff]+/y;

/** Cuts SQL text into pieces that add up to it again. A quote or comment that is never closed runs to the end. */
export function* tokens(script: string): Generator<Token> {
  let inVersioned = false;
  for (let at = 0; at < script.length; ) {
    const token: Token =
      inVersioned && script.startsWith('*/', at) ? { kind: 'versioned', text: '*/' } : tokenAt(script, at);
    if (token.kind === 'versioned') inVersioned = token.text !== '*/';
    yield token;
    at += token.text.length;
  }
}

function tokenAt(script: string, at: number): Token {
  const first = script.charAt(at);
  if (first === "'" || first === '"' || first === '`') {
    const isString = first === "'";
    const end = quoteEnd(script, at, { hasEscapes: isString });
    return { kind: isString ? 'string' : 'name', text: script.slice(at, end) };
  }
  const match = (kind: Token['kind'], pattern: RegExp): Token | undefined => {
    pattern.lastIndex = at;
    const text = pattern.exec(script)?.[0];
    return text === undefined ? undefined : { kind, text };
  };
  const found =
    match('word', WORD) ??
    match('space', SPACE) ??
    match('comment', LINE_COMMENT) ??
    match('versioned', VERSIONED);
  if (found) return found;
  if (!script.startsWith('/*', at)) return { kind: 'sign', text: first };
  const close = script.indexOf('*/', at + 2);
  return { kind: 'comment', text: script.slice(at, close < 0 ? undefined : close + 2) };
}

/** The identifier that a `name` or `word` token spells. */
export function unquote(text: string): string {
  const mark = text.charAt(0);
  return mark === '"' || mark === '`' ? text.slice(1, -1).replaceAll(mark + mark, mark) : text;
}

/** Whether SQL may refer to a column. Column names ignore case. */
export function mentions(text: string, column: string): boolean {
  const wanted = column.toLowerCase();
  for (const token of tokens(text)) {
    if ((token.kind === 'name' || token.kind === 'word') && unquote(token.text).toLowerCase() === wanted)
      return true;
  }
  return false;
}
