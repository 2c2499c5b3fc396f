import * as z from 'zod';
import type { Field } from './field.js';
import type { FieldOptions } from './options.js';
import type { ValueType } from './value-type.js';
import { toIssues } from './zod-bridge.js';

// Up to this length, every wrong item is reported. Beyond it, the first is.
const SHORT = 100;

export function arrayType(options: FieldOptions, element: Field): ValueType {
  const orNull = (item: z.ZodType): z.ZodType => (element.nullable ? item.nullable() : item);
  return {
    bare: arrayOf(orNull(element.operandSchema), {}),
    limited: arrayOf(orNull(element.schema), options),
    // A form sends a list of one as a lone string.
    coerce: (input) => (typeof input === 'string' ? [input] : input),
    json: {
      // Getters, since only `parse` and `schemas` need these two.
      get schema(): z.ZodType {
        return arrayOf(element.inputSchema, options);
      },
      get output(): z.ZodType {
        return limit(z.array(element.outputSchema), options);
      },
      read: (items: unknown[]) => items,
      write: (items: unknown[]) => items.map((item) => element.toJson(item)),
    },
  };
}

function limit(array: z.ZodArray, { minLength, maxLength }: FieldOptions): z.ZodArray {
  const long =
    minLength === undefined ? array : array.min(minLength, `must have at least ${minLength} items`);
  return maxLength === undefined ? long : long.max(maxLength, `must have at most ${maxLength} items`);
}

/** Zod would describe each of a million wrong items, so a long list is screened first. */
function arrayOf(item: z.ZodType, options: FieldOptions): z.ZodType {
  const { maxLength = Infinity } = options;
  function screen(items: unknown, context: z.RefinementCtx): unknown {
    if (!Array.isArray(items) || items.length <= SHORT) return items;
    if (items.length > maxLength) context.addIssue(`must have at most ${maxLength} items`);
    for (let index = 0; index < items.length && context.issues.length === 0; index++) {
      const { error } = item.safeParse(items[index]);
      for (const { path, message } of error ? toIssues(error, [index]) : []) {
        context.addIssue({ code: 'custom', path: [...path], message });
      }
    }
    return items;
  }
  return z.preprocess(screen, limit(z.array(item, 'must be an array'), options));
}
