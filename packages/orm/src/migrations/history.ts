import type { Engine } from '../connection/engine.js';
import type { HistoryTable, MigrationDialect } from '../dialect/migrations.js';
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
  readonly #sql: HistoryTable;
  #exists: boolean;

  private constructor(engine: Engine, table: HistoryTable) {
    this.#engine = engine;
    this.#sql = table;
    this.#exists = table.exists;
  }

  static async open(engine: Engine, dialect: MigrationDialect): Promise<History> {
    return new History(engine, await dialect.openHistory(engine));
  }

  async read(): Promise<HistoryRow[]> {
    const rows = this.#exists ? await this.#engine.raw<HistoryRow>(this.#sql.read) : [];
    const newer = rows.find(({ format }) => format > FORMAT);
    if (newer) throw newerFormat(`The history of ${newer.name}`, newer.format);
    return rows.map((row) => ({ ...row, format: Number(row.format), recordedAt: new Date(row.recordedAt) }));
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
