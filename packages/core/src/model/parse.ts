import type { ZodType } from 'zod';
import { MAX_ISSUES, ValidationError, type ValidationIssue } from '../errors.js';
import { parseField, toIssues } from '../fields/zod-bridge.js';
import { groupPairs } from '../group-pairs.js';
import { isPlainObject } from '../plain-object.js';
import { unknownKey } from './initialize.js';
import { type ModelMeta, relationOf, type Values } from './model-meta.js';
import { acceptsInput, isRequired, type ModelSchemas } from './schemas.js';

/** Turns request data into values for `create` or, if `partial`, for `update`. */
export function parseInput(meta: ModelMeta, schemas: ModelSchemas, input: unknown, partial: boolean): Values {
  const shape: Record<string, ZodType> = schemas.update.shape;
  const issues: ValidationIssue[] = [];
  const given = acceptKeys(meta, Object.keys(shape), input, issues);
  const values: Values = {};
  for (const [name, field] of Object.entries(meta.fields)) {
    if (given.has(name)) {
      const result = parseField(shape[name] as ZodType, given.get(name), name, meta.name);
      if (result.success) values[name] = result.data;
      else issues.push(...toIssues(result.error, [name]));
    } else if (!partial && acceptsInput(field) && isRequired(field)) {
      issues.push({ path: [name], message: 'is required' });
    }
  }
  if (issues.length > 0) throw new ValidationError(meta.name, issues);
  return values;
}

/** The input by field name, less the keys that a request may not set. */
function acceptKeys(
  meta: ModelMeta,
  known: readonly string[],
  input: unknown,
  issues: ValidationIssue[],
): Map<string, unknown> {
  const given = new Map<string, unknown>();
  for (const [key, value] of entriesOf(meta, input)) {
    // With the rest unread, it cannot be said which fields are missing.
    if (issues.length >= MAX_ISSUES) throw new ValidationError(meta.name, issues);
    const name = relationOf(meta, key)?.keyField ?? key;
    const field = meta.fields[name];
    if (!field) issues.push(unknownKey(key, known));
    else if (!acceptsInput(field)) {
      issues.push({
        path: [key],
        message: `is ${field.generated ? 'generated' : 'read-only'}; leave it out`,
      });
    } else if (value === undefined) continue;
    else if (given.has(name)) issues.push({ path: [key], message: `is given twice; send only '${name}'` });
    else given.set(name, value);
  }
  return given;
}

function entriesOf(meta: ModelMeta, input: unknown): [string, unknown][] {
  if (isPlainObject(input)) return Object.entries(input);
  if (isForm(input)) return groupPairs(input);
  const message = 'the input must be an object, a FormData or a URLSearchParams';
  throw new ValidationError(meta.name, [{ path: [], message }]);
}

function isForm(input: unknown): input is Iterable<[string, unknown]> {
  return /^\[object (FormData|URLSearchParams)]$/.test(Object.prototype.toString.call(input));
}
