import { NotLoadedError } from '@modelsmith/core';
import { NoMatchError } from '../errors.js';
import { loadedValue } from './loaded.js';
import { findMapping, type Instance, type Mapping } from './mapping.js';
import type { Relation } from './relation.js';
import { currentKey } from './state.js';

const HARMLESS = ['toJSON', 'constructor'];

/** Loads the named relations of `owner` into `holder`, by the keys that `holder` has. */
type Loader = (
  mapping: Mapping,
  owner: Instance,
  names: readonly string[],
  holder: Instance,
) => Promise<unknown>;

/** Stands for a related row that is not loaded. It has the key and `load()`, and refuses all else. */
export class Reference {
  readonly #owner: Instance;
  readonly #relation: Relation;
  readonly #key: unknown;
  readonly #load: Loader;

  constructor(owner: Instance, relation: Relation, load: Loader) {
    this.#load = load;
    this.#owner = owner;
    this.#relation = relation;
    // The reverse side of a one-to-one does not know the key, or even whether there is a row.
    if (relation.keyField === undefined) return;
    this.#key = owner[relation.keyField];
    Object.defineProperty(this, relation.route.far.name, { value: this.#key, enumerable: true });
  }

  get pk(): unknown {
    if (this.#relation.keyField === undefined) throw notLoaded(this.#relation, 'pk');
    return this.#key;
  }

  async load(): Promise<unknown> {
    const relation = this.#relation;
    const { keyField, name } = relation;
    // If the owner has since been pointed elsewhere, this still loads the row that it stands for.
    const moved = keyField !== undefined && this.#owner[keyField] !== this.#key;
    const holder = moved ? { [keyField]: this.#key } : this.#owner;
    await this.#load(relation.owner, this.#owner, [name], holder);
    const loaded = loadedValue(holder, relation);
    if (loaded || keyField === undefined) return loaded;
    throw new NoMatchError(`The ${relation.route.to.name} that ${relation.label} points to does not exist.`);
  }

  /** The model and key that a value names, if it is a reference that has a key. */
  static describe(value: object): { mapping: Mapping; key: unknown } | undefined {
    return #key in value ? { mapping: value.#relation.route.to, key: value.pk } : undefined;
  }

  // Reads that find nothing on a reference end here, so even a relation added later is refused.
  static {
    const guard = (name: string | symbol, receiver: object): void => {
      if (typeof name !== 'string' || name in Object.prototype || HARMLESS.includes(name)) return;
      if (!(#relation in receiver)) return;
      const { to } = receiver.#relation.route;
      if (to.column(name) || name in to.model.prototype) throw notLoaded(receiver.#relation, name);
    };
    const fallback = new Proxy<object>(
      {},
      {
        get: (base, name, receiver) => guard(name, receiver) ?? Reflect.get(base, name, receiver),
        set: (base, name, value, receiver) =>
          guard(name, receiver) ?? Reflect.set(base, name, value, receiver),
      },
    );
    Object.setPrototypeOf(Reference.prototype, fallback);
  }
}

export function notLoaded({ label, name }: Relation, member: string): NotLoadedError {
  return new NotLoadedError(
    `${label} is not loaded, so its '${member}' cannot be used. Query with selectRelated('${name}') or prefetchRelated('${name}'), or await instance.load('${name}').`,
  );
}

/** The key behind an instance or a reference of `mapping`. Undefined for anything else. */
export function identify(mapping: Mapping, value: unknown): { key: unknown } | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  const own = findMapping(value.constructor);
  if (own && isSameModel(own, mapping)) {
    const key = currentKey(own, value as Instance);
    return { key: key.length === 1 ? key[0] : key };
  }
  const reference = Reference.describe(value);
  return reference && isSameModel(reference.mapping, mapping) ? reference : undefined;
}

/** Under `hotReload`, earlier definitions of a model stand for the same rows. */
function isSameModel(a: Mapping, b: Mapping): boolean {
  return a === b || (a.name === b.name && a.catalog === b.catalog && a.catalog?.hotReload === true);
}
