import type * as Mysql from 'mysql2';
import { ConnectionError, DatabaseError } from '../../../errors.js';
import type { Connection } from '../../connection-pool.js';
import { type BoundStatement, type DriverSettings, type Parameter, UnsentError } from '../../driver.js';
import { writeOut } from '../late/late-sql.js';
import { connect, destroy, type Server } from './connect.js';
import { exceeds } from './parameters.js';
import { type Done, MAX_KEPT_PARAMETERS, PreparedStatements } from './prepared-statements.js';
import { countOf, type MysqlResult, type MysqlRows, type StreamedStatement, toRows } from './results.js';

const STREAMED_ROWS = 500;
/** How long a server may take to answer a ping, or to cancel a statement, before its connection is given up. */
const ANSWER_MS = 2000;
const [IN_TRANSACTION, AUTOCOMMIT] = [1, 2];

type Answer = unknown[][] | Mysql.ResultSetHeader;
type Fields = Mysql.FieldPacket[] | undefined;

/** One connection to a server. It runs one statement at a time. */
export class MysqlConnection implements Connection<MysqlResult> {
  /** Why it can no longer be used. */
  #lost: unknown;
  readonly #client: Mysql.Connection;
  readonly #prepared: PreparedStatements;
  readonly #server: Server;
  readonly #address: Mysql.ConnectionOptions;
  readonly #settings: DriverSettings;
  #fail: ((error: unknown) => void) | undefined;
  #timer: NodeJS.Timeout | undefined;

  static async open(
    address: Mysql.ConnectionOptions,
    settings: DriverSettings,
    signal?: AbortSignal,
  ): Promise<MysqlConnection> {
    return new MysqlConnection(await connect(address, settings.connectMs, signal), address, settings);
  }

  private constructor(
    { client, server }: Awaited<ReturnType<typeof connect>>,
    address: Mysql.ConnectionOptions,
    settings: DriverSettings,
  ) {
    this.#client = client;
    this.#prepared = new PreparedStatements(client, server);
    this.#server = server;
    this.#address = address;
    this.#settings = settings;
    client.on('error', (error) => this.#destroy(error));
    client.on('end', () => {
      this.#lost ??= new Error('The server closed it');
    });
  }

  get open(): boolean {
    return this.#lost === undefined;
  }

  async ping(): Promise<unknown> {
    const timer = setTimeout(() => this.#destroy(new Error('It did not answer')), ANSWER_MS);
    return this.raw('do 0').finally(() => clearTimeout(timer));
  }

  query(given: BoundStatement | StreamedStatement): Promise<MysqlRows> {
    return new Promise((resolve, reject) => {
      const statement = writeOut(given);
      const done = this.#start(statement, reject, (answer) =>
        resolve(toRows(answer as Answer, this.#server)),
      );
      if ('onRows' in given) this.#stream({ ...given, ...statement }, done);
      else this.#prepared.execute({ sql: statement.sql }, statement.params, done);
    });
  }

  raw(sql: string, params: readonly Parameter[] = []): Promise<MysqlResult> {
    return new Promise((resolve, reject) => {
      const statement = writeOut({ sql, params, prepare: true });
      const done = this.#start(statement, reject, (answer, fields) =>
        resolve(this.#rawResult(answer, fields)),
      );
      const options = { sql: statement.sql, bigNumberStrings: true };
      if (params.length === 0) this.#client.query(options, done);
      else this.#prepared.execute(options, statement.params, done);
    });
  }

  /** If it is idle it says goodbye first, so that the server logs no aborted connection. */
  async close(): Promise<void> {
    if (!this.#lost && !this.#fail) await new Promise((resolve) => this.#client.end(resolve));
    this.#destroy(new Error('It was closed'));
  }

  #destroy(reason: unknown): void {
    this.#lost ??= reason;
    destroy(this.#client);
    this.#fail?.(reason instanceof ConnectionError ? reason : lostError(reason));
  }

  /** Checks that a statement can be sent, starts its clock, and gives the callback that ends it. */
  #start(
    { sql, params, prepare }: BoundStatement,
    reject: (error: unknown) => void,
    resolve: (answer: unknown, fields: unknown) => void,
  ): Done {
    if (this.#lost) throw new UnsentError(lostError(this.#lost).message, { cause: this.#lost });
    if (exceeds(this.#server.maxPacket, sql, params)) {
      throw new DatabaseError(
        "The statement is larger than the server's max_allowed_packet. Raise that, or send less.",
        {
          code: '54000',
        },
      );
    }
    const isKept = prepare && this.#settings.prepare !== false && params.length <= MAX_KEPT_PARAMETERS;
    let cancelling: Promise<void> | undefined;
    const settle: Done = (error, answer, fields) => {
      if (this.#fail !== settle) return;
      clearTimeout(this.#timer);
      this.#fail = undefined;
      if (!isKept && !this.#lost) this.#prepared.forget(sql);
      if (!error) return resolve(answer, fields);
      if (endsConnection(error)) this.#destroy(error);
      if (this.#lost) return reject(error instanceof ConnectionError ? error : lostError(error));
      reject(cancelling && (error as Mysql.QueryError).errno === 1317 ? timedOut(error) : error);
    };
    this.#fail = settle;
    if (this.#settings.queryMs > 0) {
      this.#timer = setTimeout(() => {
        cancelling = this.#cancel();
      }, this.#settings.queryMs);
    }
    // The connection is not free while a cancellation is on its way, or that would hit the next statement.
    return (...outcome) => void (cancelling ? cancelling.then(() => settle(...outcome)) : settle(...outcome));
  }

  async #cancel(): Promise<void> {
    const giveUp = (): void =>
      this.#destroy(new ConnectionError('No answer came from the database within timeouts.queryMs.'));
    this.#timer = setTimeout(giveUp, ANSWER_MS);
    const other = await MysqlConnection.open(this.#address, {
      ...this.#settings,
      connectMs: ANSWER_MS,
      queryMs: 0,
    }).catch(() => undefined);
    const timer = setTimeout(() => other?.close(), ANSWER_MS);
    await other?.raw(`kill query ${this.#client.threadId}`).catch(() => {});
    await other?.close();
    clearTimeout(timer);
  }

  #stream({ sql, params, onRows, signal }: StreamedStatement, done: Done): void {
    const client = this.#client;
    let rows: unknown[][] = [];
    let taken = Promise.resolve();
    const handOver = (): Promise<void> => {
      // From its first rows on, the statement takes as long as its reader does.
      clearTimeout(this.#timer);
      const batch = rows;
      rows = [];
      taken = taken.then(() => onRows(batch));
      return taken;
    };
    const giveUp = (error: unknown): void => this.#destroy(error);
    signal?.addEventListener('abort', () => this.#fail && giveUp(new Error('Its reader stopped')));
    let failure: unknown;
    this.#prepared
      .stream(sql, params)
      .on('error', (error) => {
        failure = error;
      })
      .on('result', (row) => {
        if (rows.push(row as unknown as unknown[]) < STREAMED_ROWS) return;
        client.pause();
        handOver().then(() => client.resume(), giveUp);
      })
      .on('end', () => (failure ? done(failure) : handOver().then(() => done(null, []), giveUp)));
  }

  #rawResult(answer: unknown, fields: unknown): MysqlResult {
    // Several statements give an array of answers, and of column lists.
    const isSeveral = Array.isArray(fields) && (fields[0] === undefined || Array.isArray(fields[0]));
    const last = (isSeveral ? (answer as Answer[]).at(-1) : answer) as Answer;
    const columns = ((isSeveral ? (fields as Fields[]).at(-1) : fields) as Fields) ?? [];
    const { serverStatus } = this.#client as unknown as { serverStatus: number };
    const state = {
      server: this.#server,
      inTransaction: (serverStatus & IN_TRANSACTION) !== 0 || (serverStatus & AUTOCOMMIT) === 0,
    };
    if (Array.isArray(last)) return { columns, rows: last, count: last.length, insertId: 0, ...state };
    return { columns, rows: [], count: countOf(last), insertId: last.insertId, ...state };
  }
}

/** The server is shutting down, has killed the session, or could not read it. */
const FATAL = [1053, 1152, 1153, 1158, 1159, 1160, 1161, 1927, 4031];

function endsConnection(error: unknown): boolean {
  const { fatal, errno } = error as Mysql.QueryError;
  return fatal === true || FATAL.includes(errno ?? 0);
}

function lostError(cause: unknown): ConnectionError {
  const reason = String((cause as Error).message).replace(/\.$/, '');
  return new ConnectionError(
    `The connection to the database was lost: ${reason}. The next query opens a new one.`,
    {
      cause,
    },
  );
}

function timedOut(cause: unknown): DatabaseError {
  return new DatabaseError('The statement took longer than timeouts.queryMs and was cancelled.', {
    cause,
    code: '57014',
  });
}
