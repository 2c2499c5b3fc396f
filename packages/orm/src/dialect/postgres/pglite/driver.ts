import { mkdir } from 'node:fs/promises';
import { ConnectionError } from '../../../errors.js';
import type { BoundStatement, Driver, DriverSettings, Parameter } from '../../driver.js';
import type { Rows } from '../../executor.js';
import { SingleSessionPool } from '../../single-session-pool.js';
import { sessionSql } from '../session/session-sql.js';
import type { PostgresLease, TextResult } from '../session/text-session.js';
import { lockFolder, type Unlock } from './folder-lock.js';
import { PgliteSession } from './session.js';

interface Instance {
  readonly pool: SingleSessionPool<TextResult>;
  stop(): Promise<void>;
}

/** Postgres inside this process, in memory or, given a folder, on disk. */
export class PgliteDriver implements Driver<TextResult> {
  readonly #folder: string | undefined;
  readonly #settings: DriverSettings;
  #instance: Promise<Instance> | undefined;

  constructor(folder: string | undefined, settings: DriverSettings) {
    this.#folder = folder;
    this.#settings = settings;
  }

  async query(statement: BoundStatement): Promise<Rows> {
    return (await this.#open()).pool.query(statement);
  }

  async batch(statements: readonly BoundStatement[]): Promise<Rows[]> {
    return (await this.#open()).pool.batch(statements);
  }

  async raw(sql: string, params?: readonly Parameter[]): Promise<TextResult> {
    return (await this.#open()).pool.raw(sql, params);
  }

  async reserve(): Promise<PostgresLease> {
    return (await this.#open()).pool.reserve();
  }

  async close(): Promise<void> {
    const instance = await this.#instance?.catch(() => undefined);
    // Models outlive their database, and would keep hundreds of megabytes reachable.
    this.#instance = undefined;
    await instance?.stop();
  }

  #open(): Promise<Instance> {
    this.#instance ??= start(this.#folder, this.#settings).catch((error: unknown) => {
      this.#instance = undefined;
      if (error instanceof ConnectionError) throw error;
      const place = this.#folder === undefined ? 'in memory' : `in the folder ${this.#folder}`;
      throw new ConnectionError(`PGlite cannot start ${place}: ${(error as Error).message}`, {
        cause: error,
      });
    });
    return this.#instance;
  }
}

async function start(folder: string | undefined, settings: DriverSettings): Promise<Instance> {
  let unlock: Unlock | undefined;
  if (folder !== undefined) {
    await mkdir(folder, { recursive: true });
    unlock = await lockFolder(folder);
  }
  try {
    const { PGlite, protocol } = await import('@electric-sql/pglite');
    const pglite = await PGlite.create({ dataDir: folder });
    const session = new PgliteSession(pglite, protocol.serialize);
    await session.raw(sessionSql.applySettings);
    await session.raw(sessionSql.limitStack);
    return {
      pool: new SingleSessionPool(session, settings.poolMs),
      stop: () => pglite.close().finally(unlock),
    };
  } catch (error) {
    await unlock?.();
    throw error;
  }
}
