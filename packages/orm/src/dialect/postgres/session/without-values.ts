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
const QUOTED = new RegExp(`(${QUOTE}).*(${QUOTE})`, 's');
const QUOTED_TO_THE_END = new RegExp(`(${QUOTE}).*`, 's');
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
  const holdsInput = wasRaised || code.startsWith('22') || file?.startsWith('ts') === true;
  const values = params.map((param) => String(param ?? ''));
  const items = holdsInput ? itemsOf(values) : [];
  if (!items && wasRaised)
    return 'A function raised an error, whose message may hold bound values and is in the cause';

  // Room beyond the end, so that a value which the cut goes through is still recognised.
  let text = message.slice(0, MAX_MESSAGE + UNMISTAKABLE);
  const isCut = text.length < message.length;
  if (holdsInput)
    text = isCut ? text.replace(QUOTED_TO_THE_END, `$1${HIDDEN}$1`) : text.replace(QUOTED, `$1${HIDDEN}$2`);
  for (const value of new Set([...values, ...(items ?? [])])) {
    text = hide(text, value, holdsInput ? standsAlone : standsInQuotes);
  }
  const shown = isCut && text.length > UNMISTAKABLE ? `${text.slice(0, -UNMISTAKABLE)}${HIDDEN}` : text;
  return internal.printable(shown, MAX_MESSAGE);
}

/** The values inside those that are lists or JSON, or undefined if there are too many to search. */
function itemsOf(values: readonly string[]): string[] | undefined {
  const lists = values.filter((value) => value.startsWith('{') || value.startsWith('['));
  if (lists.reduce((sum, list) => sum + list.length, 0) > MAX_SEARCHED) return undefined;
  return lists.flatMap((list) =>
    Array.from(list.matchAll(ITEM), ([bare, quoted]) => quoted?.replace(/\\(.)/gs, '$1') ?? bare),
  );
}

function hide(text: string, value: string, counts: (before: string, after: string) => boolean): string {
  const start = value.slice(0, UNMISTAKABLE);
  let rest = text;
  for (let at = value === '' ? -1 : rest.indexOf(start); at >= 0; at = rest.indexOf(start, at + 1)) {
    const end = at + value.length;
    if (
      start.length === UNMISTAKABLE ||
      counts(rest.slice(Math.max(at - 2, 0), at), rest.slice(end, end + 2))
    ) {
      rest = rest.slice(0, at) + HIDDEN + rest.slice(end);
    }
  }
  return rest;
}

function standsAlone(before: string, after: string): boolean {
  return !/[a-z\d]$/.test(before) && !/^[a-z\d]/.test(after);
}

function standsInQuotes(before: string, after: string): boolean {
  return OPENS.test(before) && CLOSES.test(after);
}
