import { ModelDefinitionError } from '@modelsmith/core';
import type { Engine } from '../connection/engine.js';
import { clearPlans } from '../query/plan-cache.js';
import type { Relation } from '../relations/relation.js';
import type { Mapping } from './mapping.js';

const catalogs = new WeakMap<object, Catalog>();

/** The models of one database, and the engine that reaches it. */
export class Catalog {
  /** The concrete models by name. This is `db.models`. */
  readonly models: Record<string, unknown> = Object.create(null);
  readonly #mappings = new Map<string, Mapping>();
  readonly #templates = new Map<string, Mapping>();
  /** Relations whose target or link model is not defined yet. */
  readonly #waiting = new Set<Relation>();

  constructor(
    readonly database: object,
    readonly engine: Engine,
    readonly hotReload: boolean,
  ) {
    catalogs.set(database, this);
  }

  get mappings(): Mapping[] {
    return [...this.#mappings.values()];
  }

  /** A model by name. An abstract one is found too, to serve as a link template. */
  find(name: string): Mapping | undefined {
    return this.#mappings.get(name) ?? this.#templates.get(name);
  }

  /** Adds a model and connects what can now be connected. It returns a function that takes all that back. */
  register(mapping: Mapping): () => void {
    const { name, meta } = mapping;
    const previous = (meta.abstract ? this.#templates : this.#mappings).get(name);
    if (!meta.abstract) this.#checkClashes(mapping, previous);
    if (previous) this.remove(previous);
    const undo = (): void => {
      this.remove(mapping);
      if (previous) this.#add(previous);
      this.#connectWaiting();
    };
    try {
      this.#add(mapping);
    } catch (error) {
      undo();
      throw error;
    }
    this.#connectWaiting();
    return undo;
  }

  /** Takes a model out. Relations to it wait for another of its name. */
  remove(mapping: Mapping): void {
    if (mapping.meta.abstract) {
      this.#templates.delete(mapping.name);
      return;
    }
    if (this.#mappings.get(mapping.name) !== mapping) return;
    this.#mappings.delete(mapping.name);
    delete this.models[mapping.name];
    for (const relation of mapping.declared) {
      relation.disconnect();
      this.#waiting.delete(relation);
    }
    for (const relation of this.mappings.flatMap((other) => other.declared)) {
      if (!relation.reaches(mapping) || !this.#holds(relation.owner)) continue;
      relation.disconnect();
      this.#waiting.add(relation);
    }
    for (const other of this.mappings) other.paths.clear();
    clearPlans();
  }

  #holds(mapping: Mapping): boolean {
    return this.#mappings.get(mapping.name) === mapping;
  }

  #add(mapping: Mapping): void {
    if (mapping.meta.abstract) {
      this.#templates.set(mapping.name, mapping);
      return;
    }
    this.#mappings.set(mapping.name, mapping);
    this.models[mapping.name] = mapping.model;
    const faults = mapping.declared.flatMap((relation) => {
      if (relation.canConnect) return faultsOf(() => relation.route);
      this.#waiting.add(relation);
      return [];
    });
    if (faults.length > 0) throw new ModelDefinitionError(mapping.name, faults);
  }

  // A fault found here belongs to an earlier model, so it is left for that model's first use to report.
  #connectWaiting(): void {
    for (const relation of this.#waiting) {
      if (!relation.canConnect) continue;
      this.#waiting.delete(relation);
      faultsOf(() => relation.route);
    }
  }

  #checkClashes({ name, meta }: Mapping, previous: Mapping | undefined): void {
    if (previous && !this.hotReload) {
      throw new ModelDefinitionError(name, [
        `The database already has a model named ${name}. Rename one, or pass hotReload: true to createDatabase if modules are reloaded.`,
      ]);
    }
    for (const other of this.#mappings.values()) {
      if (other === previous || other.meta.table !== meta.table || other.meta.schema !== meta.schema)
        continue;
      throw new ModelDefinitionError(name, [
        `${other.name} already has the table '${meta.table}'. Give one of them another 'table'.`,
      ]);
    }
  }
}

function faultsOf(attempt: () => unknown): readonly string[] {
  try {
    attempt();
    return [];
  } catch (error) {
    if (!(error instanceof ModelDefinitionError)) throw error;
    return error.violations.length > 0 ? [error.message] : error.faults;
  }
}

export function findCatalog(database: unknown): Catalog | undefined {
  return typeof database === 'object' && database !== null ? catalogs.get(database) : undefined;
}
