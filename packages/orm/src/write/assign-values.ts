import { ValidationError, type ValidationIssue } from '@modelsmith/core';
import type { Instance, Mapping } from '../model/mapping.js';
import { isSaved } from '../model/state.js';
import { Expression } from '../query/expressions.js';
import type { Assignment } from '../sql/update.js';
import { computedValue, updateEntries } from './assignments.js';
import { checkValue, refuseGenerated } from './validate.js';

/** Assigns the values of an `update` to an instance, and gives those that the database is to compute. */
export function assignValues(mapping: Mapping, instance: Instance, values: unknown): Assignment[] {
  const issues: ValidationIssue[] = [];
  const computed: Assignment[] = [];
  for (const [key, [column], value] of updateEntries(mapping, values, issues)) {
    const relation = mapping.meta.relations[key];
    if (!(value instanceof Expression)) {
      if (relation) relation.assign(instance, value, issues);
      else instance[key] = checkValue(mapping, column, value, issues, key);
    } else if (isSaved(instance) && column !== mapping.version) {
      refuseGenerated(column, issues);
      computed.push({ column, value: computedValue(mapping, column, value, issues) });
    } else issues.push({ path: [key], message: 'cannot be computed here. Give a value' });
  }
  if (issues.length > 0) throw new ValidationError(mapping.name, issues);
  return computed;
}
