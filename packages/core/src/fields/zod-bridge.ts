import * as z from 'zod';
// Through `z.core`, a bundler would keep all of zod's locales.
import { $ZodAsyncError, util } from 'zod/v4/core';
import { MAX_ISSUES, ModelDefinitionError, type ValidationIssue } from '../errors.js';
import { isPlainObject } from '../plain-object.js';
import { printable } from '../printable.js';

export function isZodSchema(value: unknown): value is z.ZodType {
  return typeof value === 'object' && value !== null && '_zod' in value;
}

/** Whether it is a schema of any library or version, as that of zod 3 is. */
export function isAnySchema(value: unknown): boolean {
  if (value === null || value === undefined) return false;
  const { safeParse, parse, validate } = value as Record<string, unknown>;
  const hasMethod = [safeParse, parse, validate].some((member) => typeof member === 'function');
  return isZodSchema(value) || '~standard' in Object(value) || (hasMethod && !isPlainObject(value));
}

/** False where the host forbids `eval`, or zod's `jitless` setting asks not to try it. */
export function canGenerateCode(): boolean {
  return util.allowsEval.value;
}

/** The schema with a generated fast path, where there can be one. */
export function compile(schema: z.ZodType): z.ZodType {
  return canGenerateCode() ? z.compile(schema) : schema;
}

/** Zod's issues as ours. */
export function toIssues(error: z.ZodError, prefix: readonly (string | number)[]): ValidationIssue[] {
  return error.issues.slice(0, MAX_ISSUES).map(({ path, message }) => ({
    path: [...prefix, ...path.map((step) => (typeof step === 'number' ? step : String(step)))],
    message: printable(message),
  }));
}

// By its text, since the user's schema may come from another copy of zod.
export function isAsyncSchemaError(error: unknown): boolean {
  return (error as Partial<Error> | null | undefined)?.message === new $ZodAsyncError().message;
}

export const TOO_LARGE = 'is too long or too deeply nested to be checked';

/** A regular expression does this on megabytes of text. The error may come from another realm. */
export function isStackOverflow(error: unknown): boolean {
  const { name, message } = (error ?? {}) as Partial<Error>;
  return name === 'RangeError' && message?.includes('call stack') === true;
}

/** Runs a field's schema. An async one is the definition's fault, and must not pass for the value's. */
export function parseField(
  schema: z.ZodType,
  value: unknown,
  name: string,
  model = 'A model',
): z.ZodSafeParseResult<unknown> {
  try {
    return schema.safeParse(value);
  } catch (error) {
    if (isStackOverflow(error)) return z.never(TOO_LARGE).safeParse(value);
    if (!isAsyncSchemaError(error)) throw error;
    throw new ModelDefinitionError(model, [`Field '${name}' ${ASYNC_SCHEMA}`]);
  }
}

export const ASYNC_SCHEMA =
  'has an async zod schema, but values are checked at once. Put async checks in a preSave receiver.';
