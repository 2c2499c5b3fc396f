import type { Column } from './column.js';
import type { LoadedRelation } from './loaded.js';
import { type Instance, type Mapping, mappingOf } from './mapping.js';
import type { ModelRegistry } from './model-registry.js';
import { fromSnapshot } from './snapshot.js';

/** A write of an instance that is under way. */
interface RunningWrite {
  readonly database: ModelRegistry;
  readonly ended: Promise<void>;
}

/** What an instance remembers besides its fields. */
export class State {
  related: Record<string, LoadedRelation | undefined> | undefined = undefined;
  deleted: boolean = false;
  /** Of a new instance: by column, the snapshot of each value that its constructor took from a default. */
  defaults: readonly unknown[] | undefined = undefined;
  /** Whether it was made from the nested values of another instance, whose first save stores it. */
  isNested: boolean = false;
  /** Held while a statement writes this instance. */
  writing: RunningWrite | undefined = undefined;
  /** Held by a save that has opened a transaction for its receivers. */
  saving: RunningWrite | undefined = undefined;

  constructor(
    /** The snapshot of the stored row, or undefined if there is none. Replaced, never changed. */
    public row: readonly unknown[] | undefined,
    /** For each of the model's columns, its place in `row`, or -1 if it was not loaded. */
    public slots: readonly number[],
    public database: ModelRegistry | undefined,
  ) {}

  /** The snapshot of one column, or undefined if there is none. */
  stored(column: Column): unknown {
    const slot = this.slots[column.index] ?? -1;
    return slot < 0 ? undefined : this.row?.[slot];
  }
}

// A constructor that returns its argument lets a subclass put a private field on any object. Unlike a
// WeakMap that is fast, and unlike a symbol it is invisible to logging, spreading and comparison.
class Host extends null {
  constructor(instance: object) {
    // biome-ignore lint/correctness/noConstructorReturn: see above
    return instance as Host;
  }
}

class Stamp extends Host {
  readonly #state: State;

  constructor(instance: object, state: State) {
    super(instance);
    this.#state = state;
  }

  static read(instance: object): State | undefined {
    return #state in instance ? instance.#state : undefined;
  }
}

export const findState: (instance: object) => State | undefined = Stamp.read;

export function attachState(instance: object, state: State): State {
  new Stamp(instance, state);
  return state;
}

const NO_SLOTS: readonly number[] = [];

export function stateOf(instance: object): State {
  return findState(instance) ?? attachState(instance, new State(undefined, NO_SLOTS, undefined));
}

export function isSaved(instance: object): boolean {
  return findState(instance)?.row !== undefined;
}

/** The key under which the row is stored or, for a new instance, will be. */
export function currentKey(mapping: Mapping, instance: Instance): unknown[] {
  return currentValues(instance, mapping.key);
}

/** The values that other rows know an instance by: the stored ones or, for a new instance, the given ones. */
export function currentValues(instance: Instance, columns: readonly Column[]): unknown[] {
  const state = findState(instance);
  // Under `hotReload`, the instance's own definition may have its columns in other places.
  const own = state?.database?.hotReload ? mappingOf(instance.constructor) : undefined;
  return columns.map((given) => {
    const column = own?.column(given.name) ?? given;
    const stored = state?.stored(column);
    return stored === undefined ? instance[column.name] : fromSnapshot(column.codec, stored);
  });
}
