import { internal, suggestName } from '@modelsmith/core';
import { QueryDefinitionError } from './errors.js';

/** Whether a value is an object literal or has no prototype, in this realm or another. */
export const isRecord: typeof internal.isPlainObject = internal.isPlainObject;

/** What a message is about, such as `paginate()`, with the model that it was called on if there is one. */
type Subject = string | { readonly model: string; readonly text: string };

export function callOn({ name }: { readonly name: string }, text: string): Subject {
  return { model: name, text };
}

function argumentFault(subject: Subject, message: string): QueryDefinitionError {
  if (typeof subject === 'string') return new QueryDefinitionError(`${subject} ${message}`);
  const { model, text } = subject;
  return new QueryDefinitionError(`${model}: ${text} ${message}`, { model });
}

const NO_OPTIONS: Readonly<Record<string, unknown>> = {};

/** A call's options, with a mistyped one refused rather than ignored. */
export function readOptions(
  call: Subject,
  given: unknown,
  known: readonly string[],
): Readonly<Record<string, unknown>> {
  if (given === undefined) return NO_OPTIONS;
  if (!isRecord(given)) throw argumentFault(call, `takes its options in an object: { ${known.join(', ')} }.`);
  const stray = Object.keys(given).find((key) => !known.includes(key));
  if (stray === undefined) return given;
  throw argumentFault(call, `has no option '${stray}'. ${suggestName(stray, known)}`);
}

/** Options that are each true or false. Text such as 'false' is refused, and not taken for either. */
export function readFlags<Name extends string>(
  call: Subject,
  given: unknown,
  known: readonly Name[],
): Record<Name, boolean> {
  const options = readOptions(call, given, known);
  const entries = known.map((name) => {
    const value = options[name] ?? false;
    if (typeof value === 'boolean') return [name, value];
    throw argumentFault(call, `needs its option '${name}' to be true or false.`);
  });
  return Object.fromEntries(entries);
}

export function wholeNumber(
  what: Subject,
  value: unknown,
  least: number,
  most = Number.MAX_SAFE_INTEGER,
): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most === Number.MAX_SAFE_INTEGER ? `, ${least} or more` : ` from ${least} to ${most}`;
  throw argumentFault(what, `must be a whole number${range}.`);
}
