// Reads SQL text by Postgres's rules, which are the standard's with a few forms more. So it also serves for the
// fragments in a model's definition on any database.

interface Token {
  readonly kind: 'space' | 'comment' | 'word' | 'quoted' | 'sign';
  readonly text: string;
}

const SPACE = /[ \t\r\n\f\v]+/y;
const LINE_COMMENT = /--[^\r\n]*/y;
const QUOTE = /[eE]?'|"/y;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const WORD = /[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*/y;

/** Cuts SQL text into pieces that add up to it again. */
export function* tokens(script: string): Generator<Token> {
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
  if (quote) {
    const end = quoteEnd(script, at + quote.length - 1, { hasEscapes: quote.length > 1 });
    return { kind: 'quoted', text: script.slice(at, end) };
  }
  const tag = match(DOLLAR_QUOTE);
  if (tag) {
    const close = script.indexOf(tag, at + tag.length);
    return { kind: 'quoted', text: script.slice(at, close < 0 ? undefined : close + tag.length) };
  }
  const word = match(WORD);
  return word ? { kind: 'word', text: word } : { kind: 'sign', text: script.charAt(at) };
}

/** Where the quote that opens at `start` ends. A doubled mark is text, as with `hasEscapes` is one after a backslash. */
export function quoteEnd(script: string, start: number, { hasEscapes }: { hasEscapes: boolean }): number {
  const mark = script[start];
  for (let at = start + 1; at < script.length; at += 1) {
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
