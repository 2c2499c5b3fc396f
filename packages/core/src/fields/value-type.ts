import type { ZodType } from 'zod';
import { serialize } from './serialize.js';

/** How one kind of value is checked, and how it travels as JSON. */
export interface ValueType {
  /** Any value of the kind, whatever the field's own limits. It gives the form that a database returns. */
  readonly bare: ZodType;
  /** The same within the field's limits. */
  readonly limited: ZodType;
  /** Turns the forms that requests carry (`'42'`) into the JSON form, and leaves all else for the schema. */
  coerce?(input: unknown): unknown;
  /** Present where JSON cannot hold the value itself. */
  readonly json?: JsonForm;
}

interface JsonForm {
  readonly schema: ZodType;
  /** What `toJSON()` writes, where that is wider than what a request may send. */
  readonly output?: ZodType;
  read(json: never): unknown;
  write(value: never): unknown;
}

/** A bound or a choice as a message shows it. A Date reads the same in every time zone. */
export function showValue(value: unknown): string {
  return typeof value === 'object'
    ? String(JSON.stringify(serialize(value))).replace(/^"|"$/g, '')
    : String(value);
}

/** Adds the `min` and `max` options to a schema whose values zod cannot order by itself. */
export function withBounds<T>(
  schema: ZodType<T>,
  { min, max }: { readonly min?: unknown; readonly max?: unknown },
  compare: (value: T, bound: T) => number,
): ZodType<T> {
  let result = schema;
  // A value of the wrong form cannot be compared.
  const when = ({ issues }: { issues: readonly unknown[] }): boolean => issues.length === 0;
  if (min !== undefined) {
    result = result.refine((value) => compare(value, min as T) >= 0, {
      error: `must be at least ${showValue(min)}`,
      when,
    });
  }
  if (max !== undefined) {
    result = result.refine((value) => compare(value, max as T) <= 0, {
      error: `must be at most ${showValue(max)}`,
      when,
    });
  }
  return result;
}
