import { suggestName } from '@modelsmith/core';
import { QueryDefinitionError } from '../errors.js';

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
