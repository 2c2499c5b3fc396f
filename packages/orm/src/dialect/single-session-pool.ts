import { ConnectionError } from '../errors.js';
import type { Lease, Pool, Session, TextResult } from './driver.js';
import type { Rows } from './executor.js';
import type { Parameter } from './postgres/values/wire-parameters.js';
import { Turns } from './turns.js';

/** A pool of one session: while it is reserved, nobody else's statement reaches it. */
export class SingleSessionPool implements Pool {
  readonly #session: Session;
  readonly #turns = new Turns();
  readonly #limit: { readonly ms: number; late(): Error };

  constructor(session: Session, poolMs: number) {
    this.#session = session;
    this.#limit = {
      ms: poolMs,
      late: () =>
        new ConnectionError(
          `The only connection did not become free within ${poolMs} ms. A transaction holds it: ` +
            'keep transactions short, never make one wait for a query from outside it, or raise timeouts.poolMs.',
        ),
    };
  }

  query(sql: string, params: readonly Parameter[], prepare: boolean): Promise<Rows> {
    return this.#inTurn(() => this.#session.query(sql, params, prepare));
  }

  text(sql: string, params?: readonly Parameter[]): Promise<TextResult> {
    return this.#inTurn(() => this.#session.text(sql, params));
  }

  async reserve(): Promise<Lease> {
    await this.#turns.take(this.#limit);
    return {
      query: (sql, params, prepare) => this.#session.query(sql, params, prepare),
      text: (sql, params) => this.#session.text(sql, params),
      release: () => this.#turns.pass(),
    };
  }

  async #inTurn<T>(statement: () => PromiseLike<T>): Promise<T> {
    await this.#turns.take(this.#limit);
    try {
      return await statement();
    } finally {
      this.#turns.pass();
    }
  }
}
