import { ValidationError } from '@modelsmith/core';
import { decodeValue, type Encoded } from '../dialect/codec.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { fromSnapshot, matchesSnapshot, snapshotParam, toSnapshot } from '../model/snapshot.js';
import { type State, stateOf } from '../model/state.js';

/** A value that the write gives its instance, once it is stored. */
interface GivenValue {
  readonly column: Column;
  readonly value: unknown;
  /** The snapshot of what the instance held when the write began. */
  readonly expected: unknown;
  /** What the value replaced. */
  previous: unknown;
}

/** One instance on its way to the database. The instance changes only once its statement has succeeded. */
export class RowWrite {
  readonly state: State;
  /** Whether it makes a new row. A conflict that updates a stored one sets this to false. */
  created: boolean;
  /** After such a conflict, the columns that took the instance's values. */
  overwritten: readonly Column[] | undefined = undefined;
  stored: boolean = false;
  /** The row's snapshot as it will be, by column. It is taken now, so later changes stay changes. */
  readonly row: unknown[];
  readonly #given: GivenValue[] = [];
  readonly #oldRow: State['row'];
  readonly #oldSlots: State['slots'];
  readonly #oldDatabase: State['database'];

  constructor(
    readonly mapping: Mapping,
    readonly instance: Instance,
    /** The columns to send. */
    public columns: readonly Column[],
  ) {
    const state = stateOf(instance);
    this.state = state;
    this.created = state.row === undefined;
    this.#oldRow = state.row;
    this.#oldSlots = state.slots;
    this.#oldDatabase = state.database;
    this.row = state.row
      ? mapping.columns.map((column) => state.stored(column))
      : new Array(mapping.columns.length);
    for (const column of columns) {
      const { name, index, codec } = column;
      const snapshot = toSnapshot(codec, instance[name]);
      this.row[index] = codec.replacing ? this.#replacing(column, snapshot) : snapshot;
    }
  }

  #replacing({ name, index, codec }: Column, snapshot: unknown): unknown {
    const stored = this.row[index];
    if (typeof snapshot !== 'string' || typeof stored !== 'string') return snapshot;
    const kept = codec.replacing?.(snapshot, stored);
    if (kept !== undefined) return kept;
    const message =
      'holds long numbers that JavaScript cannot tell apart, and this change could mix them up. Make it in SQL';
    throw new ValidationError(this.mapping.name, [{ path: [name], message }]);
  }

  /** The parameter for what the row will hold in a column. Undefined if that is not known. */
  sent({ codec, index }: Column): Encoded | null | undefined {
    return this.row[index] === undefined ? undefined : snapshotParam(codec, this.row[index]);
  }

  /** What the row will hold in a column. */
  value({ codec, index }: Column): unknown {
    return fromSnapshot(codec, this.row[index]);
  }

  wasGiven(column: Column): boolean {
    return this.#given.some((given) => given.column === column);
  }

  /** Gives the instance a value that it did not choose: a key, a version, an `onUpdate`. */
  give(column: Column, value: unknown): void {
    this.#given.push({ column, value, expected: this.row[column.index], previous: undefined });
    this.row[column.index] = toSnapshot(column.codec, value);
  }

  /** Takes the values that a RETURNING clause gave. */
  receive(columns: readonly Column[], row: readonly unknown[]): void {
    let at = 0;
    for (const column of columns) this.give(column, decodeValue(column.codec, row[at++]));
  }

  finish(database: ModelRegistry): void {
    const { state, instance, mapping } = this;
    for (const given of this.#given) {
      const { column } = given;
      given.previous = ownValue(instance, column);
      // What was assigned while the statement ran stays, as a change for the next save.
      if (column === mapping.version || matchesSnapshot(column.codec, given.previous, given.expected))
        instance[column.name] = given.value;
    }
    state.row = this.row;
    state.slots = mapping.allSlots;
    state.database = database;
    this.stored = true;
  }

  /** After a rollback, makes the instance what it was: unsaved, or with its changes still to be written. */
  undo(): void {
    if (!this.stored) return;
    this.stored = false;
    const { state, instance } = this;
    state.row = this.#oldRow;
    state.slots = this.#oldSlots;
    state.database = this.#oldDatabase;
    for (const { column, previous } of this.#given) {
      if (!matchesSnapshot(column.codec, ownValue(instance, column), this.row[column.index])) continue;
      // A field that the query left out goes back to being absent.
      if (previous === undefined && this.#oldRow) delete instance[column.name];
      else instance[column.name] = previous;
    }
  }
}

// Reading a field that the query left out would throw.
function ownValue(instance: Instance, { name }: Column): unknown {
  return Object.hasOwn(instance, name) ? instance[name] : undefined;
}
