import * as z from 'zod';
import { util } from 'zod/v4/core';
import { MAX_ISSUES, type ValidationIssue } from '../errors.js';
import { isStackOverflow, isZodSchema, TOO_LARGE, toIssues } from './zod-bridge.js';

type Schema = z.core.$ZodType;
type Payload = z.core.ParsePayload;

/** A value of up to this many parts cannot have issues enough to matter. */
const SMALL = 1000;
const CHARACTERS_A_PART = 100;
/** The parts of a definition that run once for each item of a list or key of an object. */
const REPEATED = ['element', 'rest', 'keyType', 'valueType', 'catchall'];

/**
 * A step to put before a user's schema. Zod describes every wrong item of a list, and a million of those
 * exhaust the heap. So a large value first goes through a copy of the schema whose lists give up early.
 */
export function screenFor(schema: z.ZodType): z.ZodType {
  let copy: Schema | undefined;
  return z.unknown().superRefine((value, context) => {
    if (partsLeft(value, SMALL) >= 0) return;
    copy ??= impatient(schema, new Map());
    for (const { path, message } of issuesOf(copy, value)) {
      context.addIssue({ code: 'custom', path: [...path], message });
    }
  });
}

/** Whether text is so long that a regular expression of the schema overflows the stack on it. */
export function overflows(schema: z.ZodType, value: unknown): boolean {
  const isLongText = typeof value === 'string' && partsLeft(value, SMALL) < 0;
  return isLongText && issuesOf(schema, value)[0]?.message === TOO_LARGE;
}

function issuesOf(schema: Schema, value: unknown): ValidationIssue[] {
  try {
    const { error } = z.safeParse(schema, value);
    return error ? toIssues(error, []) : [];
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    return [{ path: [], message: TOO_LARGE }];
  }
}

/** What remains of a budget after counting a value's parts. It stops counting below zero. */
function partsLeft(value: unknown, budget: number): number {
  if (typeof value === 'string') return budget - 1 - Math.floor(value.length / CHARACTERS_A_PART);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return budget - 1;
  let left = budget - 1;
  for (const item of Array.isArray(value) ? value : Object.values(value)) {
    if (left < 0) break;
    left = partsLeft(item, left);
  }
  return left;
}

/** A deep copy. Shapes and lazy schemas are copied when first used, since they may hold themselves. */
function impatient(schema: Schema, copies: Map<Schema, Schema>): Schema {
  const known = copies.get(schema);
  if (known) return known;
  const copyOf = (part: unknown): unknown => (isZodSchema(part) ? impatient(part, copies) : part);
  const original = schema._zod.def as unknown as Record<string, unknown>;
  const changes: Record<string, unknown> = {};
  /** The run of this schema that is under way, if it is a container. */
  let running: Payload | undefined;
  for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(original))) {
    // A lazy schema keeps what its getter gave.
    if (key === '_cachedInner') changes[key] = undefined;
    else if (REPEATED.includes(key) && isZodSchema(value)) {
      changes[key] = skippedOnceFull(impatient(value, copies), () => running);
    } else if (isZodSchema(value)) changes[key] = copyOf(value);
    else if ((key === 'options' || key === 'items') && Array.isArray(value)) changes[key] = value.map(copyOf);
    else if (key === 'getter') changes[key] = () => copyOf(value());
  }
  if (original.type === 'object') changes.shape = lazyShape(original.shape as object, copyOf);
  const copy = util.clone(schema, util.mergeDefs(original, changes));
  const { run } = copy._zod;
  copy._zod.run = (payload, context) => {
    const outer = running;
    running = payload;
    try {
      return run(payload, context);
    } finally {
      running = outer;
    }
  };
  copies.set(schema, copy);
  return copy;
}

function lazyShape(shape: object, copyOf: (part: unknown) => unknown): object {
  const getters = Object.keys(shape).map((key) => [
    key,
    { enumerable: true, configurable: true, get: () => copyOf(Reflect.get(shape, key)) },
  ]);
  return Object.defineProperties({}, Object.fromEntries(getters));
}

/** An item's schema that does nothing once its container has issues enough. */
function skippedOnceFull(item: Schema, container: () => Payload | undefined): Schema {
  const run: Schema['_zod']['run'] = (payload, context) => {
    const issues = container()?.issues ?? [];
    if (issues.length < MAX_ISSUES) return item._zod.run(payload, context);
    // An issue of this kind keeps the user's refinements from meeting the items that were skipped.
    const last = issues.at(-1) as { continue?: boolean };
    last.continue = false;
    return payload;
  };
  return Object.create(item, { _zod: { value: Object.create(item._zod, { run: { value: run } }) } });
}
