import { stateOf } from '../instance/state.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { emptyQuery, QUERY, queryFault } from '../query/query.js';
import { QuerySet } from '../query/query-set.js';
import { isRecord, readOptions } from '../query/records.js';
import { withScopes } from '../query/scopes.js';
import { create } from '../write/create.js';
import { addRelated, removeRelated, setRelated } from './linking.js';
import { loadedValue } from './loaded.js';
import { notLoaded } from './reference.js';
import type { Relation } from './relation.js';

export const RELATED_SET_MEMBERS: readonly string[] = ['items', 'add', 'remove', 'set', 'clear'];

/** A to-many property: a QuerySet on the owner's related rows, which can also change which those are. */
class RelatedSet extends QuerySet {
  readonly #relation: Relation;
  readonly #owner: Instance;

  constructor(relation: Relation, owner: Instance) {
    super(emptyQuery(relation.route.to, { relation, owner }, stateOf(owner).database));
    this.#relation = relation;
    this.#owner = owner;
  }

  get items(): unknown {
    const items = loadedValue(this.#owner, this.#relation);
    if (items === undefined) throw notLoaded(this.#relation, 'items');
    return items;
  }

  async add(...given: unknown[]): Promise<void> {
    const options = isRecord(given.at(-1)) && 'through' in (given.at(-1) as object) ? given.pop() : undefined;
    await addRelated(this.#relation, this.#owner, given, throughIn('add()', options));
  }

  remove(...given: unknown[]): Promise<void> {
    return removeRelated(this.#relation, this.#owner, given);
  }

  async set(given: unknown, options?: unknown): Promise<void> {
    if (!Array.isArray(given)) throw queryFault(this[QUERY], 'set() takes an array of instances or keys.');
    await setRelated(this.#relation, this.#owner, given, throughIn('set()', options));
  }

  clear(): Promise<void> {
    return setRelated(this.#relation, this.#owner, [], undefined);
  }

  override async create(values?: unknown, options?: unknown): Promise<Instance> {
    return create(this[QUERY], values, throughIn('create()', options));
  }
}

function throughIn(call: string, options: unknown): unknown {
  return readOptions(call, options, ['through']).through;
}

const classes = new WeakMap<Mapping, typeof RelatedSet>();

export function relatedSet(relation: Relation, owner: Instance): QuerySet {
  const { to } = relation.route;
  let Scoped = classes.get(to);
  if (!Scoped) {
    Scoped = withScopes(RelatedSet, to.name, to.settings.scopes);
    classes.set(to, Scoped);
  }
  return new Scoped(relation, owner);
}
