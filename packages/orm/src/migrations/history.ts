import type { Engine } from '../connection/engine.js';
import { historySql, runnerSql } from '../dialect/postgres/schema/migration-history.js';
import { MigrationError } from '../errors.js';
import { FORMAT, type MigrationFile, newerFormat } from './migration-file.js';

export interface HistoryRow {
  readonly name: string;
  readonly checksum: string;
  /** Only a file that runs outside a transaction is ever `started` or `failed`. */
  readonly state: 'applied' | 'started' | 'failed';
  readonly detail: string | null;
  readonly format: number;
  readonly recordedAt: Date;
}

/** The table in which a database remembers its migrations. Reading it does not create it. */
export class History {
  readonly #engine: Engine;
  readonly #sql: ReturnType<typeof historySql>;
  #exists: boolean;

  private constructor(engine: Engine, schema: string, exists: boolean) {
    this.#engine = engine;
    this.#sql = historySql(schema);
    this.#exists = exists;
  }

  static async open(engine: Engine): Promise<History> {
    const [[found, current] = []] = await engine.query(runnerSql.findHistory, []);
    const schema = found ?? current;
    if (typeof schema === 'string') return new History(engine, schema, found !== null);
    throw new MigrationError(
      "The history of migrations has no place: no schema on the connection's search_path exists. Create it first.",
    );
  }

  async read(): Promise<HistoryRow[]> {
    const rows = this.#exists ? await this.#engine.raw<HistoryRow>(this.#sql.read) : [];
    const newer = rows.find(({ format }) => format > FORMAT);
    if (newer) throw newerFormat(`The history of ${newer.name}`, newer.format);
    return rows;
  }

  /** Call it while holding the lock, before the first row is written. */
  async create(): Promise<void> {
    if (!this.#exists) await this.#engine.script(this.#sql.create);
    this.#exists = true;
  }

  /** Fails if the file has a row, so that it is not applied twice even where a pooler defeats the lock. */
  async add(file: MigrationFile, state: HistoryRow['state']): Promise<void> {
    await this.#engine.raw(this.#sql.add, [file.name, file.checksum, state, null, FORMAT]);
  }

  async write(file: MigrationFile, state: HistoryRow['state'], detail: string | null = null): Promise<void> {
    await this.#engine.raw(this.#sql.write, [file.name, file.checksum, state, detail, FORMAT]);
  }

  async forget(name: string): Promise<void> {
    await this.#engine.raw(this.#sql.forget, [name]);
  }
}
