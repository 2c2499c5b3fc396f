// A file gets one connection that writes, and one that reads while the first is taken, as a WAL file allows. So a
// read outside a transaction does not wait for it, and sees none of its writes. Memory has only the first.
import { mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ConnectionError } from '../../../errors.js';
import type { BoundStatement, Driver, DriverSettings, Lease, Parameter, RawResult } from '../../driver.js';
import type { Rows } from '../../executor.js';
import { SingleSessionPool } from '../../single-session-pool.js';
import { splitStatements } from '../syntax/sql-text.js';
import type { SqliteValue } from '../values/parameters.js';
import { Connection } from './connection.js';
import { isBusy } from './errors.js';
import { type Library, loadLibrary } from './library.js';
import { withPlainParameters } from './placeholders.js';
import { fairly, Writer, whenFree } from './writer.js';

const MAY_ONLY_READ = /^\s*(?:select|with|explain)\b/i;

/** The file that a URL names. Undefined for memory. */
export function fileOf(url: string): string | undefined {
  if (url === 'sqlite:memory' || url === 'sqlite::memory:') return undefined;
  // A file must look like a path, or a mistyped 'memory' would quietly become one.
  const path = /^sqlite:(?:\/\/(?=[/.]))?((?!\/\/|:)[^?]*[./\\][^?]*)$/s.exec(url)?.[1];
  if (path !== undefined) return resolve(path);
  throw new ConnectionError(
    "The database URL is not of a known form. Pass 'sqlite:./file.db' or 'sqlite:memory'.",
  );
}

interface Opened {
  readonly library: Library;
  readonly writer: Writer;
  readonly pool: SingleSessionPool;
  /** Whether further connections can read while the writer writes. */
  readonly isShared: boolean;
}

export class SqliteDriver implements Driver {
  readonly #file: string | undefined;
  readonly #limitMs: number;
  readonly #readers = new Set<Connection>();
  #reader: Connection | undefined;
  #opening: Promise<Opened> | undefined;
  #opened: Opened | undefined;
  /** How many calls hold the writer or wait for it. */
  #users = 0;

  constructor(url: string, settings: DriverSettings) {
    this.#file = fileOf(url);
    this.#limitMs = settings.poolMs;
  }

  query(statement: BoundStatement): Promise<Rows> {
    if (this.#opened && this.#users === 0) {
      try {
        return fairly(this.#opened.writer.connection.query(statement));
      } catch (error) {
        if (!isBusy(error)) return Promise.reject(error);
      }
    }
    const read = this.#tryToRead(statement.sql, (reader) => reader.query(statement));
    return read ? fairly(read) : this.#inTurn((pool) => pool.query(statement));
  }

  async raw(sql: string, params: readonly Parameter[] = []): Promise<RawResult> {
    const read = this.#tryToRead(sql, (reader) => {
      const plain = withPlainParameters(sql, params as readonly SqliteValue[]);
      return splitStatements(sql).length === 1 ? reader.raw(plain.sql, plain.params) : undefined;
    });
    return read ? fairly(read) : this.#inTurn((pool) => pool.raw(sql, params));
  }

  async reserve(): Promise<Lease> {
    this.#users++;
    try {
      const { pool, writer } = await this.#open();
      const lease = await pool.reserve();
      const release = (): void => {
        this.#users--;
        lease.release();
        writer.endTransaction();
      };
      return { ...lease, release };
    } catch (error) {
      this.#users--;
      throw error;
    }
  }

  /** A connection of its own for one long read, with the way to close it. Undefined where there can be none. */
  async lendReader(): Promise<{ readonly reader: Connection; close(): void } | undefined> {
    const opened = await this.#open();
    if (!opened.isShared) return undefined;
    const reader = this.#openReader(opened);
    return { reader, close: () => this.#readers.delete(reader) && reader.close() };
  }

  async close(): Promise<void> {
    const opened = await this.#opening?.catch(() => undefined);
    for (const reader of this.#readers) reader.close();
    this.#readers.clear();
    // Last, since the last connection to close moves the log into the file.
    opened?.writer.connection.close();
    this.#opening = this.#opened = this.#reader = undefined;
  }

  /** Undefined if the statement must wait for the writer, as one must that writes or uses a temporary table. */
  #tryToRead<T>(sql: string, read: (reader: Connection) => T): T | undefined {
    if (!this.#opened?.isShared || this.#users === 0 || !MAY_ONLY_READ.test(sql)) return undefined;
    try {
      this.#reader ??= this.#openReader(this.#opened);
      return read(this.#reader);
    } catch {
      return undefined;
    }
  }

  #openReader({ library }: Opened): Connection {
    const reader = new Connection(library, this.#file as string);
    this.#readers.add(reader);
    reader.raw('pragma query_only = on', []);
    return reader;
  }

  async #inTurn<T>(work: (pool: SingleSessionPool) => Promise<T>): Promise<T> {
    this.#users++;
    try {
      return await work((await this.#open()).pool);
    } finally {
      this.#users--;
    }
  }

  #open(): Promise<Opened> {
    this.#opening ??= open(this.#file, this.#limitMs).then(
      (opened) => (this.#opened = opened),
      (cause: unknown) => {
        this.#opening = undefined;
        if (cause instanceof ConnectionError) throw cause;
        throw new ConnectionError(
          `SQLite cannot open ${this.#file ?? 'a database in memory'}: ${(cause as Error).message}`,
          { cause },
        );
      },
    );
    return this.#opening;
  }
}

async function open(file: string | undefined, limitMs: number): Promise<Opened> {
  const library = await loadLibrary();
  if (file !== undefined) mkdirSync(dirname(file), { recursive: true });
  const connection = new Connection(library, file ?? ':memory:');
  const pragma = (setting: string): Promise<unknown> =>
    whenFree(() => connection.raw(`pragma ${setting}`, []).rows[0]?.[0], limitMs);
  try {
    await pragma('foreign_keys = on');
    // A file that cannot be written keeps its journal mode, and can still be read.
    const mode = await pragma('journal_mode = wal').catch((error: Error) => {
      if (!/readonly/.test(error.message)) throw error;
    });
    // The drivers differ in their default. With this one, a commit outlasts a power cut.
    await pragma('synchronous = full');
    const writer = new Writer(connection, limitMs);
    return { library, writer, pool: new SingleSessionPool(writer, limitMs), isShared: mode === 'wal' };
  } catch (error) {
    connection.close();
    throw error;
  }
}
