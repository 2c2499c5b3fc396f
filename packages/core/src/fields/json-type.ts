import * as z from 'zod';
import { isPlainObject } from '../plain-object.js';
import type { FieldOptions } from './options.js';
import { screenFor } from './screen.js';
import { isStorableText, UNSTORABLE_TEXT } from './text-types.js';
import type { ValueType } from './value-type.js';

const MAX_JSON_DEPTH = 100;

interface Fault {
  readonly path: (string | number)[];
  readonly message: string;
}

export function jsonType({ schema }: FieldOptions): ValueType {
  const bare = z.unknown().superRefine((value, context) => {
    const fault = value === null ? { path: [], message: 'must not be null' } : findFault(value, 1);
    if (fault) context.addIssue({ code: 'custom', ...fault });
  });
  // Checked first, so that a cycle never reaches the user's schema, and last, since that may transform.
  return { bare, limited: schema ? bare.pipe(screenFor(schema)).pipe(schema).pipe(bare) : bare };
}

/** The first part of a value that JSON would drop, alter or refuse. */
function findFault(value: unknown, depth: number): Fault | undefined {
  if (value === null || typeof value === 'boolean' || Number.isFinite(value)) return undefined;
  if (typeof value === 'string')
    return isStorableText(value) ? undefined : { path: [], message: UNSTORABLE_TEXT };
  const isArray = Array.isArray(value);
  if (!isArray && !isPlainObject(value)) {
    return {
      path: [],
      message: 'must be JSON: a string, finite number, boolean, null, array or plain object',
    };
  }
  if (depth > MAX_JSON_DEPTH) {
    return { path: [], message: `must be nested at most ${MAX_JSON_DEPTH} deep, and must not hold itself` };
  }
  for (const [key, item] of isArray ? value.entries() : Object.entries(value)) {
    // An undefined property is an absent one, as optional properties are in TypeScript.
    if (item === undefined && !isArray) continue;
    const fault = findFault(key, depth) ?? findFault(item, depth + 1);
    if (fault) return { path: depth > 10 ? [] : [key, ...fault.path], message: fault.message };
  }
  return undefined;
}
