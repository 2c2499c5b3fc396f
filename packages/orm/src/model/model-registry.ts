import { ModelDefinitionError } from '@modelsmith/core';
import type { Engine } from '../connection/engine.js';
import { faultsOf } from './faults-of.js';
import type { Mapping } from './mapping.js';
import { clearPlans } from './plan-cache.js';
import type { Relation } from './relation.js';
import { Tenancy } from './tenancy.js';

const registries = new WeakMap<object, ModelRegistry>();

/** The models of one database, and the engine that reaches it. */
export class ModelRegistry {
  /** The concrete models by name. This is `db.models`. */
  readonly models: Record<string, unknown> = Object.create(null);
  readonly tenancy: Tenancy = new Tenancy();
  readonly #mappings = new Map<string, Mapping>();
  readonly #templates = new Map<string, Mapping>();
  /** Who has each name of a table or an index. Postgres wants them distinct within a schema. */
  readonly #claims = new Map<string, Mapping>();
  /** Relations that are not connected, mostly because their target or link model is not defined yet. */
  readonly #waiting = new Set<Relation>();
  /** Connecting a relation may define a link model, which must not start connecting others halfway. */
  #connecting = false;

  constructor(
    readonly database: object,
    readonly engine: Engine,
    readonly hotReload: boolean,
  ) {
    registries.set(database, this);
  }

  /** Runs `work` once the outermost transaction has committed, for the tenant that the caller has now. */
  onCommit(work: () => unknown): Promise<void> | undefined {
    const scope = this.tenancy.current;
    return this.engine.onCommit(typeof work === 'function' ? () => this.tenancy.run(scope, work) : work);
  }

  get mappings(): Mapping[] {
    return [...this.#mappings.values()];
  }

  concrete(name: string): Mapping | undefined {
    return this.#mappings.get(name);
  }

  /** An abstract model by name, to serve as a link template. */
  template(name: string): Mapping | undefined {
    return this.#templates.get(name);
  }

  holds(mapping: Mapping): boolean {
    return this.#mappings.get(mapping.name) === mapping;
  }

  /** The model that has a table or an index of this name. */
  claimant(schema: unknown, name: unknown): Mapping | undefined {
    return this.#claims.get(claimKey(schema, name));
  }

  /** Adds a model and connects what can now be connected. It returns a function that takes all that back. */
  register(mapping: Mapping): () => void {
    const previous = (mapping.meta.abstract ? this.#templates : this.#mappings).get(mapping.name);
    if (previous) this.remove(previous);
    const undo = (): void => {
      this.remove(mapping);
      if (previous) this.#add(previous);
      this.#connect(this.#waiting);
    };
    try {
      this.#add(mapping);
      const faults = mapping.meta.abstract ? [] : this.#connect(mapping.declared);
      if (faults.length > 0) throw new ModelDefinitionError(mapping.name, faults);
    } catch (error) {
      undo();
      throw error;
    }
    // A fault found here belongs to an earlier model, so it is left for that model's first use to report.
    this.#connect(this.#waiting);
    return undo;
  }

  /** Takes a model out. Relations to it wait for another of its name. */
  remove(mapping: Mapping): void {
    if (mapping.meta.abstract) {
      this.#templates.delete(mapping.name);
      return;
    }
    if (!this.holds(mapping)) return;
    this.#mappings.delete(mapping.name);
    delete this.models[mapping.name];
    for (const name of mapping.settings.claims) this.#claims.delete(claimKey(mapping.meta.schema, name));
    for (const relation of mapping.declared) {
      relation.retire();
      this.#waiting.delete(relation);
    }
    const incoming = this.mappings.flatMap((other) => other.declared).filter((one) => one.reaches(mapping));
    // Many-to-many relations first: their link models go with them, and keep their own keys connected.
    for (const relation of incoming.sort((a, b) => Number(b.many) - Number(a.many))) {
      if (!this.holds(relation.owner)) continue;
      relation.disconnect();
      this.#waiting.add(relation);
    }
    for (const other of this.mappings) other.forgetPaths();
    clearPlans();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `[ModelRegistry of ${this.#mappings.size} models]`;
  }

  #add(mapping: Mapping): void {
    if (mapping.meta.abstract) {
      this.#templates.set(mapping.name, mapping);
      return;
    }
    this.#mappings.set(mapping.name, mapping);
    this.models[mapping.name] = mapping.model;
    for (const name of mapping.settings.claims)
      this.#claims.set(claimKey(mapping.meta.schema, name), mapping);
    // A model that comes back, because its replacement failed, still has the relations that it retired with.
    mapping.resetRelations();
    for (const relation of mapping.declared) this.#waiting.add(relation);
  }

  /** Connects those relations whose models exist, and gives the faults. One that fails goes on waiting. */
  #connect(relations: Iterable<Relation>): string[] {
    const nested = this.#connecting;
    if (nested && relations === this.#waiting) return [];
    this.#connecting = true;
    try {
      return [...relations].flatMap((relation) => {
        if (!relation.canConnect) return [];
        const faults = faultsOf(() => relation.route);
        if (faults.length === 0) this.#waiting.delete(relation);
        return faults;
      });
    } finally {
      this.#connecting = nested;
    }
  }
}

function claimKey(schema: unknown, name: unknown): string {
  return `${String(schema ?? '')}\0${String(name)}`;
}

export function findRegistry(database: unknown): ModelRegistry | undefined {
  return typeof database === 'object' && database !== null ? registries.get(database) : undefined;
}
