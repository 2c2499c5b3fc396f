import { mkdir } from 'node:fs/promises';
import { internal } from '@modelsmith/core';
import { ConnectionError } from '../../../errors.js';
import type { BoundStatement, Driver, DriverSettings, Parameter } from '../../driver.js';
import type { Rows } from '../../executor.js';
import { SingleSessionPool } from '../../single-session-pool.js';
import { sessionSql } from '../session/session-sql.js';
import type { PostgresLease, TextResult } from '../session/text-session.js';
import { installExtensions } from './extensions.js';
import { prepareFolder } from './folder.js';
import { lockFolder, type Unlock } from './folder-lock.js';
import { PgliteSession } from './session.js';
import { Upkeep } from './upkeep.js';

interface Instance {
  readonly pool: SingleSessionPool<TextResult>;
  readonly upkeep: Upkeep;
  stop(): Promise<void>;
}

/** Postgres inside this process, in memory or, given a folder, on disk. */
export class PgliteDriver implements Driver<TextResult> {
  readonly #folder: string | undefined;
  readonly #settings: DriverSettings;
  #instance: Promise<Instance> | undefined;
  #upkeepRun: Promise<void> | undefined;

  constructor(folder: string | undefined, settings: DriverSettings) {
    this.#folder = folder;
    this.#settings = settings;
  }

  async query(statement: BoundStatement): Promise<Rows> {
    return (await this.#pool()).query(statement);
  }

  async batch(statements: readonly BoundStatement[]): Promise<Rows[]> {
    return (await this.#pool()).batch(statements);
  }

  async raw(sql: string, params?: readonly Parameter[]): Promise<TextResult> {
    return (await this.#pool()).raw(sql, params);
  }

  async reserve(): Promise<PostgresLease> {
    return (await this.#pool()).reserve();
  }

  async close(): Promise<void> {
    const instance = await this.#instance?.catch(() => undefined);
    // Models outlive their database, and would keep hundreds of megabytes reachable.
    this.#instance = undefined;
    await this.#upkeepRun;
    await instance?.stop();
  }

  async #pool(): Promise<Instance['pool']> {
    const { pool, upkeep } = await this.#open();
    // It queues like any caller, so it never runs inside a transaction, and the caller's statement follows it.
    if (upkeep.isWorthALook) {
      this.#upkeepRun ??= pool
        .reserve()
        .then((lease) => upkeep.runIfDue(lease).finally(lease.release))
        .catch(() => {})
        .finally(() => (this.#upkeepRun = undefined));
    }
    return pool;
  }

  #open(): Promise<Instance> {
    this.#instance ??= start(this.#folder, this.#settings).catch((error: unknown) => {
      this.#instance = undefined;
      if (error instanceof ConnectionError) throw error;
      const place = this.#folder === undefined ? 'in memory' : `in the folder ${this.#folder}`;
      throw new ConnectionError(
        `PGlite cannot start ${place}: ${internal.printable(String((error as Error).message))}`,
        {
          cause: error,
        },
      );
    });
    return this.#instance;
  }
}

/** Old segments of the log are kept for reuse up to these sizes, whose defaults suit a server. */
const LOG_SIZES = ['-c', 'min_wal_size=32MB', '-c', 'max_wal_size=64MB'];

async function start(folder: string | undefined, settings: DriverSettings): Promise<Instance> {
  const { PGlite, protocol } = await import('@electric-sql/pglite');
  let unlock: Unlock | undefined;
  try {
    if (folder !== undefined) {
      await mkdir(folder, { recursive: true });
      unlock = await lockFolder(folder);
      await prepareFolder(folder, async (dataDir) => (await PGlite.create({ dataDir })).close());
    }
    const pglite = await PGlite.create({
      dataDir: folder,
      startParams: [...PGlite.defaultStartParams, ...LOG_SIZES],
    });
    await installExtensions(pglite);
    const upkeep = new Upkeep();
    const session = new PgliteSession(pglite, protocol.serialize, (ms) => upkeep.noteWork(ms));
    await session.raw(sessionSql.applySettings);
    await session.raw(sessionSql.limitStack);
    await upkeep.runIfDue(session);
    return {
      pool: new SingleSessionPool(session, settings.poolMs),
      upkeep,
      async stop() {
        if (folder !== undefined) await upkeep.runIfDue(session);
        await pglite.close().finally(unlock);
      },
    };
  } catch (error) {
    await unlock?.();
    throw error;
  }
}
