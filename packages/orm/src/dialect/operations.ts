// Every operation that an expression can hold, declared once. The checks in `query/`, the public types and each
// dialect's table of spellings all read this. For `F('price').mul(2)`, the entry `mul` says that both operands
// are numbers, that they are first widened to one kind, that the result has that kind, and that it is NULL if
// either of them is.
import type { Kind, KindSet } from './kinds.js';

export interface Operation {
  /** What each operand may be. The last entry also serves any further operands. */
  readonly takes: readonly KindSet[];
  /** `common` is the one kind to which all operands are widened, and `first` the first operand's. */
  readonly gives: Kind | 'common' | 'first';
  /** When the result is NULL: if any operand is, only if all are, for other reasons too, or never. */
  readonly nulls: 'any' | 'all' | 'maybe' | 'never';
}

const ARITHMETIC = { takes: ['number'], gives: 'common', nulls: 'any' } as const;
const ON_TEXT = { takes: ['text'], gives: 'text', nulls: 'any' } as const;
const TEXT_TEST = { takes: ['text'], gives: 'boolean', nulls: 'any' } as const;

export const OPERATIONS = {
  /** The first operand that is not NULL. */
  orElse: { takes: ['any'], gives: 'common', nulls: 'all' },
  /** The first operand, or NULL if it equals the second. */
  nullIf: { takes: ['any'], gives: 'common', nulls: 'maybe' },
  /** The greater and the lesser of two. Both pass over a NULL. */
  atLeast: { takes: ['ordered'], gives: 'common', nulls: 'all' },
  atMost: { takes: ['ordered'], gives: 'common', nulls: 'all' },
  /** To the call's result type, for the pairs in `CASTS`. It rounds as `round` does, and never cuts text. */
  cast: { takes: ['any'], gives: 'first', nulls: 'any' },

  /** Overflow and division by zero are errors. Integers divide toward zero, and `mod` has the dividend's sign. */
  add: ARITHMETIC,
  sub: ARITHMETIC,
  mul: ARITHMETIC,
  div: ARITHMETIC,
  mod: ARITHMETIC,
  abs: ARITHMETIC,
  /** Halves go away from zero, for a float by its shortest digits. The setting is the digits, maybe negative. */
  round: ARITHMETIC,
  floor: ARITHMETIC,
  ceil: ARITHMETIC,

  lower: ON_TEXT,
  upper: ON_TEXT,
  /** Takes spaces, and nothing else, from both ends. */
  trim: ON_TEXT,
  /** In code points. */
  length: { takes: ['text'], gives: 'whole', nulls: 'any' },
  /**
   * Text, start and maybe end, as JavaScript's `slice` on code points. The setting is `forward` if the start is
   * known not to be negative.
   */
  slice: { takes: ['text', 'whole'], gives: 'text', nulls: 'any' },
  /** Text, what to find, and what to put in each such place. To find '' changes nothing. */
  replace: ON_TEXT,
  /** Reads NULL as ''. */
  concat: { takes: ['text'], gives: 'text', nulls: 'never' },
  /** Whether the first text holds the second, for lookups whose value is an expression. Case counts. */
  includes: TEXT_TEST,
  startsWith: TEXT_TEST,
  endsWith: TEXT_TEST,
  /** Text and a search in web-search syntax. The setting is the language, a checked name. */
  search: TEXT_TEST,
  relevance: { takes: ['text'], gives: 'float', nulls: 'any' },

  // In these, a last operand of text is an IANA time zone. Only a dateTime has one, and without it UTC applies.
  /**
   * The start of the unit that the setting names, from `UNITS`. A week starts on Monday. Where a dateTime can be
   * finer than a Date, the setting can also be `milliseconds`.
   */
  trunc: { takes: ['temporal', 'text'], gives: 'first', nulls: 'any' },
  /** The number that the setting names, from `STEPS`. `second` drops its fraction. */
  part: { takes: ['temporal', 'text'], gives: 'whole', nulls: 'any' },
  dateOf: { takes: ['dateTime', 'text'], gives: 'date', nulls: 'any' },
  timeOf: { takes: ['dateTime', 'text'], gives: 'time', nulls: 'any' },
  /**
   * Adds months, stopping at the month's end, and then days, at the same time on the zone's clocks. A time that
   * the clocks skip or repeat is read as standard time.
   */
  addCalendar: { takes: ['calendar', 'whole', 'whole', 'text'], gives: 'first', nulls: 'any' },
  addSeconds: { takes: ['dateTime', 'whole'], gives: 'dateTime', nulls: 'any' },

  /**
   * The JSON under a list of keys: NULL where it is missing, which JSON's null is not. The setting has a letter
   * for each key: `d` for digits, which index an array or name a key of an object, and `k` for any other key.
   */
  at: { takes: ['json', 'text'], gives: 'json', nulls: 'maybe' },
  /** The same JSON, with NULL in place of JSON's null. */
  jsonValue: { takes: ['json'], gives: 'json', nulls: 'maybe' },
  /** The value that the JSON is, or NULL if it is of another type. */
  jsonNumber: { takes: ['json'], gives: 'fraction', nulls: 'maybe' },
  jsonText: { takes: ['json'], gives: 'text', nulls: 'maybe' },
  jsonBoolean: { takes: ['json'], gives: 'boolean', nulls: 'maybe' },
  /** Whether the JSON is an object with that key. */
  hasKey: { takes: ['json', 'text'], gives: 'boolean', nulls: 'any' },
} as const satisfies Record<string, Operation>;

export type OperationName = keyof typeof OPERATIONS;

/** `mean` is the operand's kind with room for a fraction, and `list` an array of the operand's values. */
export const AGGREGATES = {
  count: { takes: 'any', gives: 'whole', nulls: 'never' },
  sum: { takes: 'number', gives: 'common', nulls: 'maybe' },
  avg: { takes: 'number', gives: 'mean', nulls: 'maybe' },
  min: { takes: 'sortable', gives: 'first', nulls: 'maybe' },
  max: { takes: 'sortable', gives: 'first', nulls: 'maybe' },
  /** Keeps NULLs, and is an empty array over no rows. */
  collect: { takes: 'single', gives: 'list', nulls: 'never' },
} as const satisfies Record<string, { takes: KindSet; gives: string; nulls: Operation['nulls'] }>;

export type AggregateName = keyof typeof AGGREGATES;

/** The steps that a path can take inside a date or a time: what each follows, and the operation behind it. */
export const STEPS = {
  year: { after: 'calendar', operation: 'part' },
  quarter: { after: 'calendar', operation: 'part' },
  month: { after: 'calendar', operation: 'part' },
  /** `week` and `isoYear` are ISO 8601's. */
  week: { after: 'calendar', operation: 'part' },
  isoYear: { after: 'calendar', operation: 'part' },
  day: { after: 'calendar', operation: 'part' },
  /** Monday is 1. */
  weekday: { after: 'calendar', operation: 'part' },
  hour: { after: 'clock', operation: 'part' },
  minute: { after: 'clock', operation: 'part' },
  second: { after: 'clock', operation: 'part' },
  date: { after: 'dateTime', operation: 'dateOf' },
  time: { after: 'dateTime', operation: 'timeOf' },
} as const satisfies Record<string, { after: KindSet; operation: OperationName }>;

export type Step = keyof typeof STEPS;

/** The units of `trunc`, and what each applies to. */
export const UNITS = {
  year: 'calendar',
  quarter: 'calendar',
  month: 'calendar',
  week: 'calendar',
  day: 'calendar',
  hour: 'clock',
  minute: 'clock',
  second: 'clock',
} as const satisfies Record<string, KindSet>;

/**
 * What each kind can be cast to, besides itself. `number` stands for every kind of number. A dateTime's date
 * and time are those in UTC, and its text is what `toISOString` gives. JSON is first read as the value that it
 * holds, so no dialect is asked to cast it. A fragment can be cast to anything.
 */
export const CASTS = {
  number: ['number', 'text'],
  text: ['number', 'boolean', 'uuid', 'date', 'time', 'dateTime'],
  boolean: ['number', 'text'],
  uuid: ['text'],
  date: ['text', 'dateTime'],
  time: ['text'],
  dateTime: ['text', 'date', 'time'],
  json: ['number', 'text', 'boolean', 'uuid', 'date', 'time', 'dateTime'],
  custom: ['text'],
} as const;
