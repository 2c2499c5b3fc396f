import type { BoundStatement, RawResult } from '../../driver.js';
import type { Rows } from '../../executor.js';
import { FUNCTIONS, PREFIX, TAKES_NULL } from '../functions/index.js';
import type { SqliteValue } from '../values/parameters.js';
import { findViolation, ViolationFailure } from './diagnose.js';
import type { Library, NativeDatabase, NativeStatement } from './library.js';
import { withTinyNumbers } from './placeholders.js';

const KEPT_STATEMENTS = 500;
const FUNCTION_OPTIONS = { deterministic: true, varargs: true, useBigIntArguments: true };

interface Prepared {
  readonly native: NativeStatement;
  readonly hasRows: boolean;
}

/** One open database. Every call runs to its end before it returns, and none waits for a lock. */
export class Connection {
  readonly #native: NativeDatabase;
  readonly #prepared = new Map<string, Prepared>();
  /** What one of our functions threw. One of the drivers would pass on only its message. */
  #raised: unknown;

  constructor({ DatabaseSync }: Library, path: string) {
    this.#native = new DatabaseSync(path);
    for (const [name, run] of Object.entries(FUNCTIONS))
      this.#define(name, run as (...args: SqliteValue[]) => unknown);
  }

  get inTransaction(): boolean {
    return this.#native.isTransaction;
  }

  query(given: BoundStatement): Rows {
    const statement = withTinyNumbers(given);
    const params = statement.params as readonly SqliteValue[];
    try {
      const { native, hasRows } = this.#prepared.get(statement.sql) ?? this.#prepare(statement);
      const rows: unknown[][] & { count?: number } = hasRows ? native.all(...params) : [];
      rows.count = hasRows ? rows.length : Number(native.run(...params).changes);
      return rows as Rows;
    } catch (error) {
      throw this.#explain(error, statement);
    }
  }

  /** One statement of a user's. An integer that a number cannot hold comes as text. */
  raw(text: string, values: readonly SqliteValue[]): RawResult {
    const { sql, params } = withTinyNumbers({ sql: text, params: values }) as {
      sql: string;
      params: SqliteValue[];
    };
    try {
      const { native, hasRows } = this.#prepare({ sql, params });
      // For a statement that changes no rows, SQLite repeats the count of the last one that did.
      if (!hasRows) {
        const before = this.#totalChanges();
        const { changes } = native.run(...params);
        return { columns: [], rows: [], count: this.#totalChanges() === before ? 0 : Number(changes) };
      }
      native.setReadBigInts(true);
      const rows = Array.from(native.all(...params), (row) => Array.from(row, withoutBigInt));
      return { columns: native.columns(), rows, count: rows.length };
    } catch (error) {
      throw this.#explain(error, { sql, params });
    }
  }

  /** Starts a read, and gives a function that takes its next rows. */
  iterate(given: BoundStatement): (count: number) => unknown[][] {
    const statement = withTinyNumbers(given);
    const { native } = this.#prepare(statement);
    const iterator = native.iterate(...(statement.params as readonly SqliteValue[]));
    // Kept until the connection closes, since an iterator does not keep its statement alive.
    this.#prepared.set('', { native, hasRows: true });
    return (count) => {
      const rows: unknown[][] = [];
      try {
        for (let next = iterator.next(); !next.done; next = iterator.next())
          if (rows.push(next.value) === count) break;
      } catch (error) {
        throw this.#explain(error, statement);
      }
      return rows;
    };
  }

  close(): void {
    this.#prepared.clear();
    this.#native.close();
  }

  #prepare({ sql, prepare }: BoundStatement): Prepared {
    const native = this.#native.prepare(sql);
    native.setReturnArrays(true);
    const prepared = { native, hasRows: native.columns().length > 0 };
    if (!prepare) return prepared;
    const [oldest = ''] = this.#prepared.keys();
    if (this.#prepared.size >= KEPT_STATEMENTS) this.#prepared.delete(oldest);
    this.#prepared.set(sql, prepared);
    return prepared;
  }

  #totalChanges(): unknown {
    return this.query({ sql: 'select total_changes()', params: [], prepare: true })[0]?.[0];
  }

  #define(name: string, run: (...args: SqliteValue[]) => unknown): void {
    const takesNull = TAKES_NULL.includes(name);
    this.#native.function(PREFIX + name, FUNCTION_OPTIONS, (...args) => {
      if (!takesNull && args.includes(null)) return null;
      try {
        const result = run(...args);
        return typeof result === 'boolean' ? BigInt(result) : result;
      } catch (error) {
        this.#raised = error;
        throw error;
      }
    });
  }

  #explain(error: unknown, statement: BoundStatement): unknown {
    const raised = this.#raised;
    this.#raised = undefined;
    if (raised) return raised;
    const violation = findViolation(this.#native, (error as Error).message, statement);
    return violation ? new ViolationFailure(violation, error) : error;
  }
}

function withoutBigInt(value: unknown): unknown {
  if (typeof value !== 'bigint') return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
