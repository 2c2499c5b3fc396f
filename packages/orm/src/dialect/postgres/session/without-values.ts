import { internal } from '@modelsmith/core';
import type { Parameter } from '../../driver.js';
import type { ServerError } from './failure-kinds.js';

const MAX_MESSAGE = 1000;
/** How many characters of lists and JSON are searched item by item. */
const MAX_SEARCHED = 1_000_000;
/** A value this long is no chance match, wherever it stands. */
const UNMISTAKABLE = 200;
const HIDDEN = '…';

/** The quotation marks of the server's languages. */
const QUOTE = '["«»„“”「」]';
const QUOTED = new RegExp(`(?<=${QUOTE}).*(?=${QUOTE})`, 's');
const QUOTED_TO_THE_END = new RegExp(`(?<=${QUOTE}).*`, 's');
const OPENS = new RegExp(`${QUOTE}\\s?$`);
const CLOSES = new RegExp(`^\\s?${QUOTE}`);
const ITEM = /"([^"\\]*(?:\\.[^"\\]*)*)"|[^\s",:[\]{}]+/g;

/**
 * The server's message, fit for a log. Postgres quotes the input that it cannot read, or parts of it, and a
 * function may raise anything.
 *
 *     invalid input syntax for type uuid: "secret"   →   invalid input syntax for type uuid: "…"
 */
export function withoutValues(error: ServerError, params: readonly Parameter[]): string {
  const { message, code, routine, file } = error;
  if (params.length === 0) return internal.printable(message, MAX_MESSAGE);
  const wasRaised =
    routine === 'exec_stmt_raise' || routine === 'exec_stmt_assert' || /^(?:P0|38|39)/.test(code);
  // Of text that is too long, the server gives only the column's length.
  const holdsInput = wasRaised || /^22(?!001)/.test(code) || file?.startsWith('ts') === true;
  const values = params.map((param) => String(param ?? ''));
  const items = holdsInput ? itemsOf(values) : [];
  if (!items && wasRaised)
    return 'A function raised an error, whose message may hold bound values and is in the cause';

  // Room beyond the end, so that a value which the cut goes through is still recognised.
  const text = message.slice(0, MAX_MESSAGE + UNMISTAKABLE);
  const isCut = text.length < message.length;
  const hidden = new Uint8Array(text.length);
  const quoted = holdsInput ? (isCut ? QUOTED_TO_THE_END : QUOTED).exec(text) : null;
  if (quoted) hidden.fill(1, quoted.index, quoted.index + quoted[0].length);
  for (const value of new Set([...values, ...(items ?? [])])) {
    for (const at of placesOf(value, text, holdsInput ? standsAlone : standsInQuotes))
      hidden.fill(1, at, at + value.length);
  }
  const signs = text
    .slice(0, isCut ? MAX_MESSAGE : undefined)
    .split('')
    .map((sign, at) => (hidden[at] ? (hidden[at - 1] ? '' : HIDDEN) : sign));
  return internal.printable(signs.join('') + (isCut && !hidden[MAX_MESSAGE - 1] ? HIDDEN : ''), MAX_MESSAGE);
}

/** The values inside those that are lists or JSON, or undefined if there are too many to search. */
function itemsOf(values: readonly string[]): string[] | undefined {
  const lists = values.filter((value) => value.startsWith('{') || value.startsWith('['));
  if (lists.reduce((sum, list) => sum + list.length, 0) > MAX_SEARCHED) return undefined;
  return lists.flatMap((list) =>
    Array.from(list.matchAll(ITEM), ([bare, quoted]) => quoted?.replace(/\\(.)/gs, '$1') ?? bare),
  );
}

function* placesOf(
  value: string,
  text: string,
  counts: (before: string, after: string) => boolean,
): Generator<number> {
  const start = value.slice(0, UNMISTAKABLE);
  for (let at = value === '' ? -1 : text.indexOf(start); at >= 0; at = text.indexOf(start, at + 1)) {
    const end = at + value.length;
    if (
      start.length === UNMISTAKABLE ||
      counts(text.slice(Math.max(at - 2, 0), at), text.slice(end, end + 2))
    )
      yield at;
  }
}

function standsAlone(before: string, after: string): boolean {
  return !/[a-z\d]$/.test(before) && !/^[a-z\d]/.test(after);
}

function standsInQuotes(before: string, after: string): boolean {
  return OPENS.test(before) && CLOSES.test(after);
}
