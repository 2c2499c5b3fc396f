import { setCommitScheduler } from '@modelsmith/core';
import { createEngine, type Engine } from '../connection/engine.js';
import type { ConnectionOptions, TransactionOptions } from '../connection/options.js';
import { managedSchema, type TableSpec } from '../dialect/table-spec.js';
import { QueryDefinitionError } from '../errors.js';
import { describeColumns } from '../model/describe-columns.js';
import { findRegistry, ModelRegistry } from '../model/model-registry.js';
import { Tenant } from '../model/tenancy.js';
import type { Database as TypedDatabase } from '../types/index.js';
import { dialectOfUrl } from './choose-dialect.js';
import { tableSpecs } from './table-specs.js';

/** A database whose models are not known to the types. */
export type Database = TypedDatabase;

interface DatabaseOptions extends ConnectionOptions {
  readonly hotReload?: boolean;
}

const openDatabases = new Set<ModelRegistry>();

export function createDatabase(
  url: string | undefined,
  { hotReload = false, ...options }: DatabaseOptions = {},
): object {
  const engine = createEngine(
    url,
    options,
    (place) => describeColumns(registry.mappings, place),
    dialectOfUrl,
  );
  const db = {
    get models(): object {
      return registry.models;
    },
    get drizzle(): unknown {
      return engine.drizzle;
    },
    createTables: async (): Promise<void> =>
      engine.dialect.schema.createTables(engine, managedSchema(tableSpecsOf(db))),
    dropTables: async (): Promise<void> =>
      engine.dialect.schema.dropTables(engine, managedSchema(tableSpecsOf(db))),
    raw: (sql: string, params?: readonly unknown[]): Promise<unknown[]> => engine.raw(sql, params),
    transaction: (work: () => unknown, given?: TransactionOptions): Promise<unknown> =>
      engine.transaction(work, given),
    onCommit: (work: () => unknown): void => void registry.onCommit(work),
    async withTenant(tenant: unknown, work: unknown): Promise<unknown> {
      if (tenant === null || tenant === undefined)
        throw new QueryDefinitionError(
          `db.withTenant was given ${tenant}. Give a tenant, or use db.acrossTenants().`,
        );
      return registry.tenancy.run(new Tenant(tenant), requireWork('withTenant(tenant, ', work));
    },
    acrossTenants: async (work: unknown): Promise<unknown> =>
      registry.tenancy.run('across', requireWork('acrossTenants(', work)),
    async detached(work: unknown): Promise<unknown> {
      const checked = requireWork('detached(', work);
      return engine.detached(() => registry.tenancy.run(undefined, checked));
    },
    async close(): Promise<void> {
      await engine.close();
      registry.tenancy.dispose();
      openDatabases.delete(registry);
    },
  };
  const registry: ModelRegistry = new ModelRegistry(db, engine, hotReload);
  openDatabases.add(registry);
  setCommitScheduler(holdUntilCommit);
  return db;
}

/** A custom signal belongs to no database, so its `afterCommit` receivers wait for the transaction that is open. */
function holdUntilCommit(work: () => unknown): boolean {
  const database = [...openDatabases].find(({ engine }) => engine.inTransaction());
  void database?.onCommit(work);
  return database !== undefined;
}

/** `call` is the call up to that argument. A promise in its place would have started outside already. */
function requireWork(call: string, work: unknown): () => unknown {
  if (typeof work === 'function') return work as () => unknown;
  throw new QueryDefinitionError(`Give the work as a function: db.${call}async () => { … }).`);
}

function registryOf(db: object): ModelRegistry {
  const registry = findRegistry(db);
  if (!registry) throw new TypeError('Expected a database made by createDatabase().');
  return registry;
}

export function engineOf(db: object): Engine {
  return registryOf(db).engine;
}

/** The database's tables. A relation that cannot be resolved throws here. */
export function tableSpecsOf(db: object): TableSpec[] {
  return tableSpecs(registryOf(db));
}
