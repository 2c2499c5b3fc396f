import { ValidationError, type ValidationIssue } from '../errors.js';
import { toIssues } from '../fields/field.js';
import { dictionary, isPlainObject } from '../plain-object.js';
import { unknownKey } from './initialize.js';
import type { ModelMeta, Values } from './model-meta.js';
import { acceptsInput, type ModelSchemas } from './schemas.js';

/** Turns request data into values for `create` or, if `partial`, for `update`. */
export function parseInput(meta: ModelMeta, schemas: ModelSchemas, input: unknown, partial: boolean): Values {
  const schema = partial ? schemas.update : schemas.create;
  const issues: ValidationIssue[] = [];
  const accepted = dictionary<unknown>();
  for (const [key, value] of entriesOf(meta, input)) {
    const name = meta.relations[key]?.keyField ?? key;
    const field = meta.fields[name];
    if (!field) issues.push(unknownKey(key, Object.keys(schema.shape)));
    else if (!acceptsInput(field)) {
      issues.push({
        path: [key],
        message: `is ${field.generated ? 'generated' : 'read-only'}; leave it out`,
      });
    } else if (name in accepted) issues.push({ path: [key], message: `is given twice; send only '${name}'` });
    else if (value !== undefined) accepted[name] = value;
  }

  const result = schema.safeParse(accepted);
  for (const issue of result.error ? toIssues(result.error, []) : []) {
    issues.push(String(issue.path[0]) in accepted ? issue : { ...issue, message: 'is required' });
  }
  if (!result.success || issues.length > 0) throw new ValidationError(meta.name, issues);
  return result.data;
}

function entriesOf(meta: ModelMeta, input: unknown): [string, unknown][] {
  if (isPlainObject(input)) return Object.entries(input);
  if (isForm(input)) {
    const grouped = new Map<string, unknown[]>();
    for (const [key, value] of input) {
      const values = grouped.get(key);
      if (values) values.push(value);
      else grouped.set(key, [value]);
    }
    return [...grouped].map(([key, values]) => [key, values.length === 1 ? values[0] : values]);
  }
  const message = 'the input must be an object, a FormData or a URLSearchParams';
  throw new ValidationError(meta.name, [{ path: [], message }]);
}

function isForm(input: unknown): input is Iterable<[string, unknown]> {
  return /^\[object (FormData|URLSearchParams)]$/.test(Object.prototype.toString.call(input));
}
