import type { messages, PGlite, protocol } from '@electric-sql/pglite';
import type { Rows } from '../connection/executor.js';
import { ArrayParameter, type Parameter } from '../postgres/wire-parameters.js';
import { decodeRows, decoders, JSON_TYPES } from '../postgres/wire-types.js';
import type { Session, TextResult } from './driver.js';

type Serialize = typeof protocol.serialize;

/**
 * Speaks the wire protocol to PGlite. Its own `query` takes five trips into WebAssembly for what is one
 * here, and encodes and decodes by other rules than the Postgres driver.
 */
export class PgliteSession implements Session {
  readonly #pglite: PGlite;
  readonly #serialize: Serialize;

  constructor(pglite: PGlite, serialize: Serialize) {
    this.#pglite = pglite;
    this.#serialize = serialize;
  }

  async query(sql: string, params: readonly Parameter[]): Promise<Rows> {
    const { columns, rows, count } = await this.#statement(sql, params);
    const decode = columns.map(({ type }) => decoders.get(type));
    return Object.defineProperty(decodeRows(rows, decode), 'count', { value: count }) as Rows;
  }

  async text(sql: string, params: readonly Parameter[] = []): Promise<TextResult> {
    if (params.length > 0) return this.#statement(sql, params);
    return collect(await this.#send(this.#serialize.query(sql)));
  }

  async #statement(sql: string, params: readonly Parameter[]): Promise<TextResult> {
    const { parse, bind, describe, execute, sync } = this.#serialize;
    const types = params.some((value) => value instanceof ArrayParameter)
      ? await this.#parameterTypes(sql)
      : [];
    const values = params.map((value, index) => {
      if (value instanceof ArrayParameter && JSON_TYPES.includes(types[index] ?? 0)) return value.asJson();
      return value === null ? null : String(value);
    });
    return collect(
      await this.#send(parse({ text: sql }), bind({ values }), describe({ type: 'P' }), execute(), sync()),
    );
  }

  async #parameterTypes(sql: string): Promise<readonly number[]> {
    const { parse, describe, sync } = this.#serialize;
    const replies = await this.#send(parse({ text: sql }), describe({ type: 'S' }), sync());
    const description = replies.find(({ name }) => name === 'parameterDescription');
    return (description as messages.ParameterDescriptionMessage).dataTypeIDs;
  }

  #send(...requests: Uint8Array[]): Promise<messages.BackendMessage[]> {
    // Both of the file systems in use write through, so there is nothing to sync.
    return this.#pglite.execProtocolStream(Buffer.concat(requests), { syncToFs: false });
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
