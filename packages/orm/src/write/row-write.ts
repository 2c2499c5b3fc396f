import { ValidationError, type ValidationIssue } from '@modelsmith/core';
import { changedColumns } from '../instance/changes.js';
import { sameValue, toSnapshot } from '../instance/snapshot.js';
import { type State, stateOf } from '../instance/state.js';
import type { Catalog } from '../model/catalog.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { decodeValue } from '../postgres/codecs.js';
import { adoptKeys } from '../relations/assign.js';

/** One instance on its way to the database. The instance changes only once its statement has succeeded. */
export class RowWrite {
  readonly state: State;
  /** Whether it makes a new row. A conflict that updates a stored one sets this to false. */
  created: boolean;
  stored: boolean = false;
  /** The row's snapshot as it will be, by column. It is taken now, so later changes stay changes. */
  readonly row: unknown[];
  /** Values that the write gives the instance, each with the value that it had. */
  readonly #given: { name: string; value: unknown; previous: unknown }[] = [];
  readonly #before: Pick<State, 'row' | 'slots' | 'database'>;

  constructor(
    readonly mapping: Mapping,
    readonly instance: Instance,
    /** The columns to send. */
    public columns: readonly Column[],
  ) {
    const state = stateOf(instance);
    this.state = state;
    this.created = state.row === undefined;
    this.#before = { row: state.row, slots: state.slots, database: state.database };
    this.row = mapping.columns.map((column) => state.stored(column));
    for (const { name, index, codec } of columns) this.row[index] = toSnapshot(codec, instance[name]);
  }

  /** Gives the instance a value that it did not choose: a key, a version, an `onUpdate`. */
  give({ name, index, codec }: Column, value: unknown): void {
    this.row[index] = toSnapshot(codec, value);
    this.#given.push({
      name,
      value,
      previous: Object.hasOwn(this.instance, name) ? this.instance[name] : undefined,
    });
  }

  /** Takes the values that a RETURNING clause gave. */
  receive(columns: readonly Column[], row: readonly unknown[]): void {
    let at = 0;
    for (const column of columns) this.give(column, decodeValue(column.codec, row[at++]));
  }

  finish(database: Catalog): void {
    const { state, instance } = this;
    for (const { name, value } of this.#given) instance[name] = value;
    state.row = this.row;
    state.slots = this.mapping.allSlots;
    state.database = database;
    this.stored = true;
  }

  /** After a rollback, makes the instance what it was: unsaved, or with its changes still to be written. */
  undo(): void {
    if (!this.stored) return;
    Object.assign(this.state, this.#before);
    for (const { name, value, previous } of this.#given.toReversed()) {
      if (this.instance[name] !== value) continue;
      // A field that the query left out goes back to being absent.
      if (previous === undefined && this.#before.row) delete this.instance[name];
      else this.instance[name] = previous;
    }
  }
}

/** Validates what a save would write, field by field, and returns those columns. */
export function checkFields(mapping: Mapping, instance: Instance, isValid: boolean): readonly Column[] {
  const state = stateOf(instance);
  const issues: ValidationIssue[] = [];
  if (state.related) adoptKeys(mapping.declared, instance, issues);
  const unsaved = issues.map(({ path }) => mapping.columnFor(String(path[0])));
  const columns = state.row ? changedColumns(mapping, instance) : sentColumns(mapping, instance);
  for (const column of isValid ? [] : columns) {
    if (unsaved.includes(column)) continue;
    const value = instance[column.name];
    const checked = column.field.check(value, column.name, issues);
    // An equal copy must not replace an object that the caller still holds.
    if (!sameValue(column.codec, checked, value)) instance[column.name] = checked;
  }
  if (issues.length > 0) throw new ValidationError(mapping.name, issues);
  return columns;
}

function sentColumns(mapping: Mapping, instance: Instance): readonly Column[] {
  return mapping.columns.filter(({ name, field }) => instance[name] !== undefined || !field.filledByDatabase);
}

export function checkAcrossFields(mapping: Mapping, instance: Instance): void {
  const issues = mapping.meta.validate?.(instance);
  if (issues?.length) throw new ValidationError(mapping.name, issues);
}

/** The value of a column's `onUpdate`, validated. */
export function refreshedValue(mapping: Mapping, { name, field }: Column): unknown {
  const { onUpdate } = field.options;
  const issues: ValidationIssue[] = [];
  const value = field.check(typeof onUpdate === 'function' ? onUpdate() : onUpdate, name, issues);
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

const MAX_ISSUES = 100;
