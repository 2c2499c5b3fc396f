import { MAX_ISSUES, ValidationError, type ValidationIssue } from '../errors.js';
import type { Field } from '../fields/field.js';
import { suggestName } from '../near-match.js';
import { keyFieldsOf, type ModelMeta, relationOf, type Values } from './model-meta.js';

/** Makes the function that fills a new instance from the given values and the defaults, and validates it. */
export function createInitializer(meta: ModelMeta): (instance: Values, values: unknown) => void {
  const fields = Object.entries(meta.fields);

  return (instance, values = {}) => {
    if (!isOrdinaryObject(values)) {
      throw new ValidationError(meta.name, [{ path: [], message: 'give an object of field values' }]);
    }
    const given = values;
    const issues: ValidationIssue[] = [];
    let others: string[] | undefined;
    for (const key of Object.keys(given)) {
      if (key in meta.fields) continue;
      others ??= [];
      others.push(key);
    }

    for (const [name, field] of fields) {
      const value = given[name];
      if (value === undefined && others && standsIn(meta, others, given, name)) {
        instance[name] = undefined;
        continue;
      }
      instance[name] =
        value === undefined
          ? initialValue(meta, instance, name, issues)
          : field.check(value, name, issues, meta.name);
    }
    if (others) assignRelations(meta, instance, others, given, issues);

    // A check across fields may rely on each field being sound.
    if (issues.length === 0 && meta.validate) issues.push(...meta.validate(instance));
    if (issues.length > 0) throw new ValidationError(meta.name, issues);
    meta.onConstructed?.(instance, given);
  };
}

/** The value of a field that was given none. */
function initialValue(meta: ModelMeta, instance: Values, name: string, issues: ValidationIssue[]): unknown {
  const supplied = meta.suppliedValues;
  if (supplied && Object.hasOwn(supplied, name)) return supplied[name]?.(instance);
  const field = meta.fields[name] as Field;
  const value = field.initialValue();
  return value === undefined && field.filledByDatabase ? value : field.check(value, name, issues, meta.name);
}

// A Map, a FormData or a promise has no keys of its own, and would pass for an empty object.
function isOrdinaryObject(value: unknown): value is Values {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function standsIn(meta: ModelMeta, keys: readonly string[], given: Values, field: string): boolean {
  return keys.some((key) => keyFieldsOf(relationOf(meta, key)).includes(field) && given[key] !== undefined);
}

function assignRelations(
  meta: ModelMeta,
  instance: Values,
  keys: readonly string[],
  given: Values,
  issues: ValidationIssue[],
): void {
  for (const key of keys) {
    if (issues.length >= MAX_ISSUES) return;
    const relation = relationOf(meta, key);
    if (!relation)
      issues.push(unknownKey(key, [...Object.keys(meta.fields), ...Object.keys(meta.relations)]));
    else if (given[key] !== undefined) {
      const keyFields = keyFieldsOf(relation);
      const stated = keyFields.map((name) => instance[name]);
      relation.assign(instance, given[key], issues);
      // Keys are numbers, strings and the like, which are equal if their text is.
      const changed = keyFields.find(
        (name, at) => stated[at] !== undefined && String(stated[at]) !== String(instance[name]),
      );
      if (changed)
        issues.push({ path: [key], message: `disagrees with '${changed}'; give only one of them` });
    }
  }
  // A null stands in only for the nullable parts of a composite key.
  for (const key of issues.length === 0 ? keys : []) {
    for (const name of given[key] === null ? keyFieldsOf(relationOf(meta, key)) : []) {
      if (name in meta.fields && instance[name] === undefined)
        instance[name] = initialValue(meta, instance, name, issues);
    }
  }
}

export function unknownKey(key: string, known: readonly string[]): ValidationIssue {
  return { path: [key], message: `is not a field. ${suggestName(key, known)}` };
}
