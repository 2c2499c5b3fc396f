import type { messages, PGlite, protocol } from '@electric-sql/pglite';
import { ConnectionError } from '../../../errors.js';
import type { BoundStatement, Parameter } from '../../driver.js';
import type { Rows } from '../../executor.js';
import { isCopy } from '../session/statement-kinds.js';
import type { PostgresSession, TextResult } from '../session/text-session.js';
import { ArrayParameter } from '../values/wire-parameters.js';
import { decodeRows, decoders, JSON_TYPES } from '../values/wire-types.js';

type Serialize = typeof protocol.serialize;

/**
 * Speaks the wire protocol to PGlite. Its own `query` encodes and decodes by other rules than the
 * Postgres driver, and does not notice a crash.
 */
export class PgliteSession implements PostgresSession {
  readonly #pglite: PGlite;
  readonly #serialize: Serialize;
  readonly #onWork: (ms: number) => void;
  #crashed = false;

  constructor(pglite: PGlite, serialize: Serialize, onWork: (ms: number) => void) {
    this.#onWork = onWork;
    this.#pglite = pglite;
    this.#serialize = serialize;
  }

  async query({ sql, params }: BoundStatement): Promise<Rows> {
    const { columns, rows, count } = await (isCopy({ sql })
      ? this.#copy(sql, params)
      : this.#statement(sql, params));
    const decode = columns.map(({ type }) => decoders.get(type));
    return Object.defineProperty(decodeRows(rows, decode), 'count', { value: count }) as Rows;
  }

  async raw(sql: string, params: readonly Parameter[] = []): Promise<TextResult> {
    if (params.length > 0) return this.#statement(sql, params);
    return collect(await this.#send(this.#serialize.query(sql), 'readyForQuery'));
  }

  /** PGlite cannot wait for input, so the rows go along with the statement. */
  async #copy(sql: string, [rows]: readonly Parameter[]): Promise<TextResult> {
    const { query, copyData, copyDone } = this.#serialize;
    const data = new TextEncoder().encode(String(rows)).buffer;
    return collect(
      await this.#send(Buffer.concat([query(sql), copyData(data), copyDone()]), 'readyForQuery'),
    );
  }

  async #statement(sql: string, params: readonly Parameter[]): Promise<TextResult> {
    const { parse, bind, describe, execute, sync } = this.#serialize;
    try {
      await this.#send(parse({ text: sql }), 'parseComplete');
      await this.#send(bind({ values: await this.#values(params) }), 'bindComplete');
      const run = Buffer.concat([describe({ type: 'P' }), execute()]);
      return collect(await this.#send(run, 'commandComplete', 'emptyQuery'));
    } finally {
      await this.#send(sync(), 'readyForQuery');
    }
  }

  async #values(params: readonly Parameter[]): Promise<(string | null)[]> {
    let types: readonly number[] = [];
    if (params.some((value) => value instanceof ArrayParameter)) {
      const replies = await this.#send(this.#serialize.describe({ type: 'S' }), 'parameterDescription');
      const description = replies.find(({ name }) => name === 'parameterDescription');
      types = (description as messages.ParameterDescriptionMessage).dataTypeIDs;
    }
    return params.map((value, index) => {
      if (value instanceof ArrayParameter && JSON_TYPES.includes(types[index] ?? 0)) return value.asJson();
      return value === null ? null : String(value);
    });
  }

  /**
   * PGlite swallows a trap in WebAssembly and carries on in a broken state, answering queries with no
   * rows. The only sign is a missing reply, so each step is checked before the next is sent.
   */
  async #send(request: Uint8Array, ...expected: messages.MessageName[]): Promise<messages.BackendMessage[]> {
    if (!this.#crashed) {
      const start = performance.now();
      // Both of the file systems in use write through, so there is nothing to sync.
      const replies = await this.#pglite.execProtocolStream(request, { syncToFs: false });
      this.#onWork(performance.now() - start);
      if (replies.some(({ name }) => expected.includes(name))) return replies;
      this.#crashed = true;
    }
    throw new ConnectionError(
      'PGlite has crashed, as it does when a statement exhausts its stack or memory. ' +
        'Close this database and create it again.',
    );
  }
}

function collect(replies: readonly messages.BackendMessage[]): TextResult {
  const commands: string[] = [];
  let columns: TextResult['columns'] = [];
  let rows: (string | null)[][] = [];
  let result: TextResult = { columns, rows, count: 0, commands };
  // PGlite's messages are not a discriminated union.
  for (const reply of replies) {
    if (reply.name === 'dataRow') {
      rows.push((reply as messages.DataRowMessage).fields);
    } else if (reply.name === 'rowDescription') {
      const { fields } = reply as messages.RowDescriptionMessage;
      columns = fields.map(({ name, dataTypeID }) => ({ name, type: dataTypeID }));
    } else if (reply.name === 'commandComplete') {
      const { text } = reply as messages.CommandCompleteMessage;
      commands.push(text);
      result = { columns, rows, count: Number(/\d+$/.exec(text)?.[0] ?? 0), commands };
      columns = [];
      rows = [];
    }
  }
  return result;
}
