import { NotLoadedError } from '@modelsmith/core';
import { NoMatchError } from '../errors.js';
import type { Column } from './column.js';
import { heldKey, partsOf, sameKey, toKey } from './foreign-key.js';
import { loadedValue } from './loaded.js';
import { findMapping, type Instance, type Mapping } from './mapping.js';
import type { Relation } from './relation.js';
import { currentValues } from './state.js';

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
    if (!relation.holdsKey) return;
    this.#key = heldKey(owner, relation);
    const { near, far } = relation.route;
    for (const [at, { name }] of far.entries()) {
      Object.defineProperty(this, name, { value: owner[(near[at] as Column).name], enumerable: true });
    }
  }

  get pk(): unknown {
    const { to, far } = this.#relation.route;
    const isKnown =
      this.#relation.holdsKey && to.key.length > 0 && to.key.every((column) => far.includes(column));
    if (!isKnown) throw notLoaded(this.#relation, 'pk');
    return toKey(to.key.map(({ name }) => Reflect.get(this, name)));
  }

  async load(): Promise<unknown> {
    const relation = this.#relation;
    const { holdsKey, name } = relation;
    // If the owner has since been pointed elsewhere, this still loads the row that it stands for.
    const moved = holdsKey && !sameKey(relation, heldKey(this.#owner, relation), this.#key);
    const holder = moved ? this.#formerFields() : this.#owner;
    await this.#load(relation.owner, this.#owner, [name], holder);
    const loaded = loadedValue(holder, relation);
    if (loaded || !holdsKey) return loaded;
    const model = relation.route.to.name;
    throw new NoMatchError(`The ${model} that ${relation.label} points to does not exist.`, { model });
  }

  #formerFields(): Instance {
    const { near } = this.#relation.route;
    const parts = partsOf(near, this.#key);
    return Object.fromEntries(near.map(({ name }, at) => [name, parts[at]]));
  }

  /** The model that a value stands for a row of, if it is a reference. */
  static targetOf(value: object): Mapping | undefined {
    return #key in value ? value.#relation.route.to : undefined;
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

/**
 * The key behind an instance or a reference of `mapping`, or its values in other `columns` that identify a
 * row. Undefined for anything else. The key itself is undefined while a part of it is.
 */
export function identify(
  mapping: Mapping,
  value: unknown,
  columns: readonly Column[] = mapping.key,
): { key: unknown } | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  const own = findMapping(value.constructor);
  if (mapping.isSameModel(own)) {
    const parts = currentValues(value as Instance, columns);
    return { key: parts.includes(undefined) ? undefined : toKey(parts) };
  }
  const target = Reference.targetOf(value);
  if (!mapping.isSameModel(target)) return undefined;
  const reference = value as Instance;
  return { key: columns === mapping.key ? reference.pk : toKey(columns.map(({ name }) => reference[name])) };
}
