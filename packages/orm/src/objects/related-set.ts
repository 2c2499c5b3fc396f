import { isRecord, readOptions } from '../arguments.js';
import { loadedEntry } from '../model/loaded.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { notLoaded } from '../model/reference.js';
import type { Relation } from '../model/relation.js';
import { stateOf } from '../model/state.js';
import { emptyQuery, QUERY, queryFault } from '../query/query.js';
import { create } from '../write/create.js';
import { addRelated, removeRelated, setRelated } from '../write/linking.js';
import { withNestedChildren } from '../write/nested-children.js';
import { QuerySet } from './query-set.js';
import { withScopes } from './with-scopes.js';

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
    const entry = loadedEntry(this.#owner, this.#relation);
    if (!entry || entry.references?.length) throw notLoaded(this.#relation, 'items');
    entry.known ??= (entry.value as Instance[]).slice();
    return entry.value;
  }

  async add(...given: unknown[]): Promise<void> {
    const last = given.at(-1);
    const isOptions = isRecord(last) && ('through' in last || Object.keys(last).length === 0);
    const through = this.#throughIn('add()', isOptions ? given.pop() : undefined);
    await withNestedChildren(this[QUERY], given, () =>
      addRelated(this.#relation, this.#owner, given, through),
    );
  }

  remove(...given: unknown[]): Promise<void> {
    return removeRelated(this.#relation, this.#owner, given);
  }

  async set(given: unknown, options?: unknown): Promise<void> {
    if (!Array.isArray(given)) throw queryFault(this[QUERY], 'set() takes an array of instances or keys.');
    const through = this.#throughIn('set()', options);
    await withNestedChildren(this[QUERY], given, () =>
      setRelated(this.#relation, this.#owner, given, through),
    );
  }

  async clear(...stray: unknown[]): Promise<void> {
    if (stray.length > 0)
      throw queryFault(
        this[QUERY],
        'clear() unlinks every row, and takes no arguments. To unlink some, use remove().',
      );
    await setRelated(this.#relation, this.#owner, [], undefined);
  }

  override async create(values?: unknown, options?: unknown): Promise<Instance> {
    return create(this[QUERY], values, this.#throughIn('create()', options));
  }

  #throughIn(call: string, options: unknown): unknown {
    const { through } = readOptions(call, options, ['through']);
    if (through === undefined) return undefined;
    const { link } = this.#relation.route;
    if (!link || !isRecord(through))
      throw queryFault(this[QUERY], "'through' takes an object of link fields, and only on a many-to-many.");
    const given = Object.entries(through).filter(([, value]) => value !== undefined);
    const end = given.find(([name]) =>
      [link.near, link.far].some((key) => key === link.mapping.columnFor(name)),
    );
    if (end)
      throw queryFault(this[QUERY], `'through' cannot set '${end[0]}', which ${call} sets. Leave it out.`);
    return given.length > 0 ? Object.fromEntries(given) : undefined;
  }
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
