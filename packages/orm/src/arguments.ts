import { suggestName } from '@modelsmith/core';
import { QueryDefinitionError } from './errors.js';

/** Whether a value is an object literal or has no prototype, in this realm or another. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

const NO_OPTIONS: Readonly<Record<string, unknown>> = {};

/** A call's options, with a mistyped one refused rather than ignored. */
export function readOptions(
  call: string,
  given: unknown,
  known: readonly string[],
): Readonly<Record<string, unknown>> {
  if (given === undefined) return NO_OPTIONS;
  if (!isRecord(given))
    throw new QueryDefinitionError(`${call} takes its options in an object: { ${known.join(', ')} }.`);
  const stray = Object.keys(given).find((key) => !known.includes(key));
  if (stray === undefined) return given;
  throw new QueryDefinitionError(`${call} has no option '${stray}'. ${suggestName(stray, known)}`);
}

/** Options that are each true or false. Text such as 'false' is refused, and not taken for either. */
export function readFlags<Name extends string>(
  call: string,
  given: unknown,
  known: readonly Name[],
): Record<Name, boolean> {
  const options = readOptions(call, given, known);
  const entries = known.map((name) => {
    const value = options[name] ?? false;
    if (typeof value === 'boolean') return [name, value];
    throw new QueryDefinitionError(`${call} needs its option '${name}' to be true or false.`);
  });
  return Object.fromEntries(entries);
}

export function wholeNumber(
  what: string,
  value: unknown,
  least: number,
  most = Number.MAX_SAFE_INTEGER,
): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most === Number.MAX_SAFE_INTEGER ? `, ${least} or more` : ` from ${least} to ${most}`;
  throw new QueryDefinitionError(`${what} must be a whole number${range}.`);
}
