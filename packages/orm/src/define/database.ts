import { setCommitScheduler } from '@modelsmith/core';
import { createEngine, type Engine } from '../connection/engine.js';
import type { ConnectionOptions, TransactionOptions } from '../connection/options.js';
import { managedSchema, type TableSpec } from '../dialect/table-spec.js';
import { Catalog, findCatalog } from '../model/catalog.js';
import { describeColumns } from '../model/describe-columns.js';
import type { Database as TypedDatabase } from '../types/index.js';
import { dialectOfUrl } from './choose-dialect.js';
import { tableSpecs } from './table-specs.js';

/** A database whose models are not known to the types. */
export type Database = TypedDatabase;

interface DatabaseOptions extends ConnectionOptions {
  readonly hotReload?: boolean;
}

const openEngines = new Set<Engine>();

export function createDatabase(
  url: string | undefined,
  { hotReload = false, ...options }: DatabaseOptions = {},
): object {
  const engine = createEngine(
    url,
    options,
    (place) => describeColumns(catalog.mappings, place),
    dialectOfUrl,
  );
  const db = {
    get models(): object {
      return catalog.models;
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
    onCommit: (work: () => unknown): void => engine.onCommit(work),
    async close(): Promise<void> {
      await engine.close();
      openEngines.delete(engine);
    },
  };
  const catalog: Catalog = new Catalog(db, engine, hotReload);
  openEngines.add(engine);
  setCommitScheduler(holdUntilCommit);
  return db;
}

/** A custom signal belongs to no database, so its `afterCommit` receivers wait for the transaction that is open. */
function holdUntilCommit(work: () => unknown): boolean {
  const engine = [...openEngines].find((candidate) => candidate.inTransaction());
  engine?.onCommit(work);
  return engine !== undefined;
}

function catalogOf(db: object): Catalog {
  const catalog = findCatalog(db);
  if (!catalog) throw new TypeError('Expected a database made by createDatabase().');
  return catalog;
}

export function engineOf(db: object): Engine {
  return catalogOf(db).engine;
}

/** The database's tables. A relation that cannot be resolved throws here. */
export function tableSpecsOf(db: object): TableSpec[] {
  return tableSpecs(catalogOf(db));
}
