// MariaDB's check of ONLY_FULL_GROUP_BY gives a false alarm when a prepared statement runs for the second time, if
// that aggregates over a view or a derived table. Such a statement is prepared afresh. If it then passes, it has
// been checked, and runs without the check from there on.
import type * as Mysql from 'mysql2';
import type { Parameter } from '../../driver.js';
import { WITHOUT_GROUP_CHECK } from './connect.js';

export type Done = (error: unknown, answer?: unknown, fields?: unknown) => void;

/** A statement with more parameters is unlikely to recur, and costs the server much memory. */
export const MAX_KEPT_PARAMETERS = 8192;

const UNGROUPED_COLUMN = 1140;
/** A procedure, unlike these, may have done part of its work before it fails. */
const REPEATABLE = /^[\s(]*(select|with|update|delete|explain)\b/i;
const MAX_CHECKED = 1000;

/** Runs the statements of one connection. The driver keeps each prepared until it is forgotten or crowded out. */
export class PreparedStatements {
  readonly #client: Mysql.Connection;
  readonly #isMariadb: boolean;
  readonly #checked = new Set<string>();

  constructor(client: Mysql.Connection, { isMariadb }: { readonly isMariadb: boolean }) {
    this.#client = client;
    this.#isMariadb = isMariadb;
  }

  execute(options: Mysql.QueryOptions, params: readonly Parameter[], done: Done): void {
    const { sql } = options;
    const run = (sent: Mysql.QueryOptions, then: Done): void =>
      void this.#client.execute(sent, params as string[], then);
    if (this.#checked.has(sql)) run({ ...options, sql: WITHOUT_GROUP_CHECK + sql }, done);
    else {
      run(options, (error, answer, fields) => {
        if (!error || !this.#mayBeFalseAlarm(error, sql)) return done(error, answer, fields);
        this.forget(sql);
        run(options, (again, ...result) => {
          if (this.#checked.size >= MAX_CHECKED) this.#checked.clear();
          if (!again) this.#checked.add(sql);
          done(again, ...result);
        });
      });
    }
  }

  /** Gives the rows as events. */
  stream(sql: string, params: readonly Parameter[]): Mysql.Query {
    this.forget(sql);
    return this.#client.execute(sql, params as string[]);
  }

  forget(sql: string): void {
    this.#client.unprepare(sql);
  }

  #mayBeFalseAlarm(error: unknown, sql: string): boolean {
    return this.#isMariadb && (error as Mysql.QueryError).errno === UNGROUPED_COLUMN && REPEATABLE.test(sql);
  }
}
