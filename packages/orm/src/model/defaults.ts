// An upsert overwrites a stored value only with one that somebody gave. So a new instance remembers which of its
// values are defaults, and one that has been changed since counts as given.
import type { Column } from './column.js';
import { type Instance, mappingOf } from './mapping.js';
import { matchesSnapshot, toSnapshot } from './snapshot.js';
import { stateOf } from './state.js';

let isNoting = true;

/** Hears of each new instance from its constructor. */
export function noteDefaults(constructed: object, given: Instance): void {
  if (!isNoting) return;
  const instance = constructed as Instance;
  const { columns, declared, tenant } = mappingOf(instance.constructor);
  const isGiven = (name: string): boolean =>
    given[name] !== undefined ||
    declared.some((relation) => relation.keyFields.includes(name) && given[relation.name] !== undefined);
  stateOf(instance).defaults = columns.map((column) => {
    const value = instance[column.name];
    if (value === undefined || column === tenant || isGiven(column.name)) return undefined;
    // The type of a key that is null need not be known yet.
    return value === null || column.codec.fault?.(value) ? null : toSnapshot(column.codec, value);
  });
}

/** Spares that work for instances that are inserted at once, and never upserted. */
export function withoutNotingDefaults<T>(construct: () => T): T {
  const before = isNoting;
  isNoting = false;
  try {
    return construct();
  } finally {
    isNoting = before;
  }
}

/** Whether a new instance has a value for this column that is more than its default. */
export function givesValue(instance: Instance, { name, index, codec }: Column): boolean {
  const initial = stateOf(instance).defaults?.[index];
  const value = instance[name];
  return value !== undefined && (initial === undefined || !matchesSnapshot(codec, value, initial));
}
