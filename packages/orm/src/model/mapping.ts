import {
  type Constructor,
  internal,
  ModelDefinitionError,
  type ModelMeta,
  type signals,
} from '@modelsmith/core';
import type { Dialect } from '../dialect/dialect.js';
import { QueryDefinitionError } from '../errors.js';
import { Column } from './column.js';
import { columnCodec } from './column-codec.js';
import type { DeclaredConstraint } from './constraints.js';
import { faultsOf } from './faults-of.js';
import type { ModelRegistry } from './model-registry.js';
import { clearPlans } from './plan-cache.js';
import type { Relation } from './relation.js';

/** An instance, as code that knows its fields only by name sees it. */
export type Instance = Record<string, unknown>;

/** A QuerySet. Layers below `objects/` only pass one on to the user's code. */
type QuerySet = object;

interface OrmMeta extends ModelMeta {
  readonly table: string;
  readonly schema: string | undefined;
  readonly relations: Record<string, Relation>;
}

/** The ORM's options of a definition, merged with its parents' and checked. */
export interface Settings {
  readonly database: object | undefined;
  /** The declared name of the table. */
  readonly table: string | undefined;
  /** The names of the table and its indexes. */
  readonly claims: readonly string[];
  /** Whether it is a view, which is never written. */
  readonly view: boolean | undefined;
  readonly managed: boolean | undefined;
  readonly primaryKeyName: string | undefined;
  /** The plain field that holds a row's tenant. */
  readonly tenantField: string | undefined;
  /** The field that `SoftDeletable` sets. */
  readonly deletedAtField: string | undefined;
  /** Whether it is a link model that a many-to-many generated. */
  readonly isLink: boolean | undefined;
  readonly orderBy: unknown;
  readonly scopes: Readonly<Record<string, (query: QuerySet, ...args: unknown[]) => unknown>>;
  readonly defaultScope: ((query: QuerySet) => unknown) | undefined;
  readonly constraints: readonly DeclaredConstraint[];
  readonly deletion:
    | { instance(instance: Instance): unknown; query(query: QuerySet): Promise<number> }
    | undefined;
}

type ModelClass = (new (values?: unknown) => Instance) & { meta: OrmMeta; signals: typeof signals };

const mappings = new WeakMap<object, Mapping>();
let nextId = 0;

/** How one model maps to its table. All of the ORM reads a model through this. */
export class Mapping {
  readonly id: number = nextId++;
  /** The class of its instances: the registered one, or else `base`. */
  model: ModelClass;
  /** What `defineModel` returned. */
  readonly base: ModelClass;
  /** A class over the model that a relation names as its target, which must be registered before rows are read. */
  expectedClass: string | undefined;
  readonly meta: OrmMeta;
  readonly name: string;
  readonly columns: readonly Column[];
  readonly key: readonly Column[];
  readonly version: Column | undefined;
  readonly tenant: Column | undefined;
  /** When a row was soft-deleted, if the model is `SoftDeletable`. */
  readonly deletedAt: Column | undefined;
  /** The columns that every UPDATE sets. */
  readonly refreshed: readonly Column[];
  /** The relations that the model declares or inherits, without the reverse sides. */
  readonly declared: readonly Relation[];
  /** The slots of a row that holds every column in order. */
  readonly allSlots: readonly number[];
  /** The paths from this model that `query/paths.ts` has resolved. */
  readonly paths = new Map<string, object>();
  /** Whether it is a link model that a many-to-many generated. */
  readonly isLink: boolean;
  /** Writes a declared condition or expression as SQL text. Set by the plugin, since that takes the query compiler. */
  declaredSql!: (declared: unknown) => string;
  /** The query of `Model.objects`, also set by the plugin. */
  everything!: object;
  readonly #byName: ReadonlyMap<string, Column>;

  constructor(
    model: Constructor,
    readonly settings: Settings,
    readonly registry: ModelRegistry | undefined,
    /** Its database's dialect, and Postgres if it has no database. */
    readonly dialect: Dialect,
    /** Wraps a query in the model's own QuerySet class, which has its scopes. */
    readonly querySet: (query: object) => QuerySet,
  ) {
    // Core has built the class, with the entries that the ORM's plugin put in its meta.
    this.base = model as ModelClass;
    this.model = this.base;
    this.meta = this.model.meta;
    this.name = this.meta.name;
    this.columns = Object.entries(this.meta.fields).map(
      ([name, field], at) => new Column(name, field, at, (column) => columnCodec(this, column)),
    );
    this.#byName = new Map(this.columns.map((column) => [column.name, column]));
    this.key = this.meta.primaryKey.flatMap((name) => this.column(name) ?? []);
    this.version = this.columns.find(({ field }) => field.generated && field.kind === 'version');
    this.tenant = this.columns.find(({ name }) => name === settings.tenantField);
    this.deletedAt = this.columns.find(({ name }) => name === settings.deletedAtField);
    this.isLink = settings.isLink === true;
    this.refreshed = this.columns.filter(({ field }) => field.options.onUpdate !== undefined);
    this.declared = Object.values(this.meta.relations);
    this.allSlots = this.columns.map((column) => column.index);
    mappings.set(model, this);
  }

  /** Makes a registered class that of all instances from now on. */
  useClass(Class: Constructor): void {
    this.model = Class as ModelClass;
    this.expectedClass = undefined;
    mappings.set(Class, this);
    if (this.registry?.holds(this)) this.registry.models[this.name] = Class;
    clearPlans();
  }

  /** Whether two mappings stand for one model, as they do before and after a hot reload. */
  isSameModel(other: Mapping | undefined): boolean {
    return (
      other === this ||
      (this.registry?.hotReload === true && other?.registry === this.registry && other.name === this.name)
    );
  }

  column(name: string): Column | undefined {
    return this.#byName.get(name);
  }

  /** The column of a field or of a foreign key. */
  columnFor(name: string): Column | undefined {
    return this.column(this.meta.relations[name]?.keyField ?? name);
  }

  /** The key's columns, for a call that cannot do without them. */
  requireKey(call: string): readonly Column[] {
    if (this.key.length > 0) return this.key;
    throw new QueryDefinitionError(
      `${this.name} has no primary key, which ${call} needs. Name fields that tell its rows apart in 'primaryKey'.`,
      { model: this.name },
    );
  }

  /** The names that a path may take from here. */
  get names(): string[] {
    return [...this.#byName.keys(), ...Object.keys(this.meta.relations)];
  }

  /** The database to use: the chosen one, or else the model's. */
  database(chosen: ModelRegistry | undefined): ModelRegistry {
    const registry = chosen ?? this.registry;
    if (registry) return registry;
    throw new QueryDefinitionError(
      `${this.name} has no database. Give its definition, or a parent's, the option database: db.`,
      { model: this.name },
    );
  }

  /** Whether its database now has a later model of its name, or none. */
  get isReplaced(): boolean {
    return this.registry !== undefined && !this.registry.holds(this);
  }

  /** Throws if relations by name cannot be resolved even now. */
  assertConnected(): void {
    const faults = this.declared.flatMap((relation) => faultsOf(() => relation.route));
    if (faults.length > 0) throw new ModelDefinitionError(this.name, faults);
  }

  dropReverse(name: string): void {
    delete this.meta.relations[name];
    delete this.base.prototype[name];
  }

  /** Leaves only the declared relations, with none of them connected. */
  resetRelations(): void {
    for (const relation of Object.values(this.meta.relations)) {
      if (relation.forward) this.dropReverse(relation.name);
      else relation.disconnect();
    }
    this.paths.clear();
  }

  /** Forgets resolved paths, which may lead through a model that is gone. */
  forgetPaths(): void {
    for (const { paths } of [this, ...Object.values(this.meta.relations)]) paths.clear();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `[Mapping of ${this.name}]`;
  }
}

export function findMapping(model: unknown): Mapping | undefined {
  return typeof model === 'function' ? mappings.get(model) : undefined;
}

/** The mapping of a model, or of any class that is written over one, registered or not. */
export function mappingBehind(model: unknown): Mapping | undefined {
  return findMapping(internal.modelBehind(model));
}

/** The mapping of a class that is about to be used. */
export function mappingOf(model: unknown): Mapping {
  const mapping = findMapping(model);
  if (mapping && !mapping.meta.abstract) return mapping;
  const name = typeof model === 'function' ? model.name : 'This';
  const behind = mappingBehind(model);
  throw new ModelDefinitionError(`A query on ${name}`, [
    behind?.meta.abstract
      ? `${name} is abstract, so it has no table. Use a model that extends it.`
      : internal.unregistered(behind?.name ?? name, name),
  ]);
}
