import { ValidationError, type ValidationIssue } from '@modelsmith/core';
import { adoptKeys } from '../model/assign.js';
import { changedColumns } from '../model/changes.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { matchesSnapshot, sameValue } from '../model/snapshot.js';
import { stateOf } from '../model/state.js';

const MAX_ISSUES = 100;

/** Returns a value as it will be stored, or adds to `issues` under `key`. */
export function checkValue(
  mapping: Mapping,
  { field, codec }: Column,
  value: unknown,
  issues: ValidationIssue[],
  key: string,
): unknown {
  const known = issues.length;
  const checked = field.check(value, key, issues, mapping.name);
  const fault = issues.length === known && checked !== null ? codec.fault?.(checked) : undefined;
  if (fault) issues.push({ path: [key], message: fault });
  return checked;
}

/**
 * Validates what a save would write, field by field, and returns those columns. `isValid` says that the
 * constructor has just done so.
 */
export function checkFields(mapping: Mapping, instance: Instance, isValid: boolean): readonly Column[] {
  const state = stateOf(instance);
  const issues: ValidationIssue[] = [];
  if (state.related) adoptKeys(mapping.declared, instance, issues);
  let columns = state.row ? changedColumns(mapping, instance) : insertedColumns(mapping, instance);
  const unsaved = issues.map(({ path }) => mapping.columnFor(String(path[0])));
  // The constructor knows nothing of what a custom field sends.
  for (const column of isValid ? insertPlan(mapping).custom : columns) {
    if (unsaved.includes(column) || (isValid && !columns.includes(column))) continue;
    const { name, codec } = column;
    const value = instance[name];
    const checked = checkValue(mapping, column, value, issues, name);
    // An equal copy must not replace an object that the caller still holds.
    if (sameValue(codec, checked, value)) continue;
    instance[name] = checked;
    // '1.5' for a stored '1.50' is no change.
    if (matchesSnapshot(codec, checked, state.stored(column)))
      columns = columns.filter((other) => other !== column);
  }
  if (state.row && mapping.version)
    checkValue(mapping, mapping.version, instance[mapping.version.name], issues, mapping.version.name);
  if (issues.length > 0) throw new ValidationError(mapping.name, issues);
  return columns;
}

interface InsertPlan {
  readonly always: readonly Column[];
  readonly filled: readonly Column[];
  readonly custom: readonly Column[];
}

const insertPlans = new WeakMap<Mapping, InsertPlan>();

function insertPlan(mapping: Mapping): InsertPlan {
  let plan = insertPlans.get(mapping);
  if (!plan) {
    const { columns } = mapping;
    plan = {
      always: columns.filter(({ field }) => !field.filledByDatabase),
      filled: columns.filter(({ field }) => field.filledByDatabase),
      custom: columns.filter(({ codec }) => codec.fault),
    };
    insertPlans.set(mapping, plan);
  }
  return plan;
}

/** The usual rows all get the same array, by which they are grouped at no cost. */
function insertedColumns(mapping: Mapping, instance: Instance): readonly Column[] {
  const { always, filled } = insertPlan(mapping);
  if (filled.every(({ name }) => instance[name] === undefined)) return always;
  return mapping.columns.filter(({ name, field }) => instance[name] !== undefined || !field.filledByDatabase);
}

export function checkAcrossFields(mapping: Mapping, instance: Instance): void {
  const issues = mapping.meta.validate?.(instance);
  if (issues?.length) throw new ValidationError(mapping.name, issues);
}

/** The value of a column's `onUpdate`, validated. */
export function refreshedValue(mapping: Mapping, column: Column): unknown {
  const { onUpdate } = column.field.options;
  const issues: ValidationIssue[] = [];
  const given = typeof onUpdate === 'function' ? onUpdate() : onUpdate;
  const value = checkValue(mapping, column, given, issues, column.name);
  if (issues.length > 0) throw new ValidationError(mapping.name, issues);
  return value;
}

/** Runs `check` on each item, and throws one error whose paths start with the items' positions. */
export function checkEach<In, Out>(mapping: Mapping, items: readonly In[], check: (item: In) => Out): Out[] {
  const issues: ValidationIssue[] = [];
  const results: Out[] = [];
  for (let at = 0; at < items.length && issues.length < MAX_ISSUES; at++) {
    try {
      results.push(check(items[at] as In));
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      issues.push(...error.issues.map((issue) => ({ ...issue, path: [at, ...issue.path] })));
    }
  }
  if (issues.length > 0) throw new ValidationError(mapping.name, issues);
  return results;
}
