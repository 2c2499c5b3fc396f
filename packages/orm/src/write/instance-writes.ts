import { ValidationError, type ValidationIssue } from '@modelsmith/core';
import { isRecord } from '../arguments.js';
import { QueryDefinitionError } from '../errors.js';
import { type Instance, type Mapping, mappingOf } from '../model/mapping.js';
import { isSaved } from '../model/state.js';
import { Expression } from '../query/expressions.js';
import { type Query, queryFault } from '../query/query.js';
import type { Assignment } from '../sql/update.js';
import { computedValue, updateEntries } from './assignments.js';
import { saveAll } from './save.js';
import { earlierWrite } from './turns.js';
import { checkValue } from './validate.js';

const PLAIN = {};

/** The `save` method of every model that has none of its own. */
export async function save(this: Instance, options?: unknown): Promise<Instance> {
  const mapping = mappingOf(this.constructor);
  // Other ORMs take the fields to write here. To ignore them would write more than the caller meant.
  if (isRecord(options)) {
    throw new QueryDefinitionError(
      `${mapping.name}: save() takes no options, and writes what has changed. Remove them.`,
    );
  }
  await saveAll(mapping, [this], PLAIN);
  return this;
}

/** Assigns and saves. If the values are refused, the instance is left as it was. */
export async function updateInstance(
  mapping: Mapping,
  instance: Instance,
  values: unknown,
): Promise<Instance> {
  const issues: ValidationIssue[] = [];
  const entries = updateEntries(mapping, values, issues);
  for (let busy = earlierWrite([instance]); busy; busy = earlierWrite([instance])) await busy;
  const before = { ...instance };
  const computed: Assignment[] = [];
  try {
    for (const [key, [column], value] of entries) {
      const relation = mapping.meta.relations[key];
      if (!(value instanceof Expression)) {
        if (relation) relation.assign(instance, value, issues);
        else instance[key] = checkValue(mapping, column, value, issues, key);
      } else if (isSaved(instance) && column !== mapping.version) {
        computed.push({ column, value: computedValue(mapping, column, value, issues) });
      } else issues.push({ path: [key], message: 'cannot be computed here. Give a value' });
    }
    if (issues.length > 0) throw new ValidationError(mapping.name, issues);
    await saveAll(mapping, [instance], { computed });
    return instance;
  } catch (error) {
    for (const { name } of error instanceof ValidationError
      ? entries.flatMap(([, columns]) => columns)
      : []) {
      if (Object.hasOwn(before, name)) instance[name] = before[name];
      else delete instance[name];
    }
    throw error;
  }
}

export async function bulkUpdate(query: Query, instances: unknown): Promise<number> {
  const { mapping, database } = query;
  if (!Array.isArray(instances) || !instances.every((one) => one instanceof mapping.model && isSaved(one))) {
    throw queryFault(
      query,
      `bulkUpdate() takes an array of saved ${mapping.name} instances. For new ones, use bulkCreate().`,
    );
  }
  return (await saveAll(mapping, [...new Set(instances)], { database, isList: true })).length;
}
