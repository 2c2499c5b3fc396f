import type * as Mysql from 'mysql2';
import { ConnectionError } from '../../../errors.js';
import { EXACT_COLLATION, either } from '../syntax/variants.js';

/** What a connection finds out about its server. */
export interface Server {
  readonly isMariadb: boolean;
  /** How far apart the ids of one statement's rows are. */
  readonly idStep: number;
  readonly maxPacket: number;
  /** Whether its repeatable read refuses to update a row that has changed since the snapshot. */
  readonly detectsLostUpdates: boolean;
}

/** The bytes of a value by which MariaDB sorts. */
const SORT_LENGTH = 65_536;

// The lax modes cut and round values without an error.
const MODES = [
  'STRICT_ALL_TABLES',
  'ERROR_FOR_DIVISION_BY_ZERO',
  'NO_ZERO_DATE',
  'NO_ZERO_IN_DATE',
  'NO_ENGINE_SUBSTITUTION',
  'NO_UNSIGNED_SUBTRACTION',
  'ONLY_FULL_GROUP_BY',
  'ANSI_QUOTES',
];

/** Without it MariaDB cuts an instant to its column's precision, where the others round. */
const MARIADB_MODES = [...MODES, 'TIME_ROUND_FRACTIONAL'];

const modeSql = (modes: readonly string[]): string => `sql_mode = '${modes.join()}'`;

/**
 * Starts an INSERT that gives ids, so that 0 is stored as any other. In the session's own mode that setting would
 * turn the DEFAULT of a user's INSERT into 0.
 */
export const INSERT_WITH_IDS: string = [
  either({ mariadb: `set statement ${modeSql([...MARIADB_MODES, 'NO_AUTO_VALUE_ON_ZERO'])} for` }),
  `insert /*+ set_var(${modeSql([...MODES, 'NO_AUTO_VALUE_ON_ZERO'])}) */`,
].join(' ');

/** Starts a statement of MariaDB's. */
export const WITHOUT_GROUP_CHECK: string = `set statement ${modeSql(MARIADB_MODES.filter((mode) => mode !== 'ONLY_FULL_GROUP_BY'))} for `;

const SETTINGS = [
  either({ mysql: modeSql(MODES), mariadb: modeSql(MARIADB_MODES) }),
  'autocommit = 1',
  'foreign_key_checks = 1',
  'sql_auto_is_null = 0',
  "time_zone = '+00:00'",
  // Errors and the count of matched rows are read from messages.
  "lc_messages = 'en_US'",
  'div_precision_increment = 30',
  'group_concat_max_len = 1073741824',
  `max_sort_length = ${SORT_LENGTH}`,
  'sort_buffer_size = cast(greatest(@@sort_buffer_size, 8388608) as unsigned)',
  // A loop over iterate() may take its time.
  'net_write_timeout = 86400',
  either({
    mysql: 'cte_max_recursion_depth = 4294967295, information_schema_stats_expiry = 0',
    // That cache takes two values for one if their collation does, and does not see into json_table().
    mariadb: "max_recursive_iterations = 4294967295, optimizer_switch = 'subquery_cache=off'",
  }),
];

/** Brings a session into the state on which our SQL relies. */
export const SESSION_SETUP: string = `set names utf8mb4 collate ${EXACT_COLLATION};
  set session transaction isolation level read committed;
  set ${SETTINGS.join(', ')} /*M!101108 , innodb_snapshot_isolation = on*/`;

const SERVER_FACTS = `select version(), @@auto_increment_increment, @@max_allowed_packet,
  0 /*M!101108 + @@innodb_snapshot_isolation*/`;

const CLIENT_OPTIONS = {
  rowsAsArray: true,
  supportBigNumbers: true,
  dateStrings: true,
  jsonStrings: true,
  multipleStatements: true,
  // The server allows 16,382 for all its clients together.
  maxPreparedStatements: 250,
  // Without FOUND_ROWS, an insert that skips duplicates counts only the rows that it stored.
  flags: ['-FOUND_ROWS', '-LOCAL_FILES', '-IGNORE_SPACE'],
} satisfies Mysql.ConnectionOptions;

// No literal, so that a bundler does not look for a package that few have.
const PACKAGE = ['mysql', 2].join('');

let loading: Promise<typeof Mysql> | undefined;

function loadDriver(): Promise<typeof Mysql> {
  loading ??= import(/* webpackIgnore: true */ /* @vite-ignore */ PACKAGE).then(
    (module) => module.default ?? module,
    (cause: unknown) => {
      loading = undefined;
      throw new ConnectionError('MySQL and MariaDB need the package mysql2. Run: npm install mysql2', {
        cause,
      });
    },
  );
  return loading;
}

function mayGenerateCode(): boolean {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
}

export async function connect(
  address: Mysql.ConnectionOptions,
  connectMs: number,
  signal: AbortSignal | undefined,
): Promise<{ client: Mysql.Connection; server: Server }> {
  const options = { ...address, ...CLIENT_OPTIONS, connectTimeout: 0, disableEval: !mayGenerateCode() };
  const client = (await loadDriver()).createConnection(options);
  let timer: NodeJS.Timeout | undefined;
  try {
    const results = await new Promise<unknown[][][]>((resolve, reject) => {
      const giveUp = (): void =>
        reject(new ConnectionError('No connection was made within timeouts.connectMs. Check the URL.'));
      if (connectMs > 0) timer = setTimeout(giveUp, connectMs);
      const abort = (): void => reject(new ConnectionError('The database is closed.'));
      if (signal?.aborted) abort();
      signal?.addEventListener('abort', abort);
      client.on('error', reject);
      client.query(`${SESSION_SETUP}; ${SERVER_FACTS}`, (error, rows) =>
        error ? reject(error) : resolve(rows as unknown[][][]),
      );
    });
    const [version, idStep, maxPacket, snapshots] = results.at(-1)?.[0] ?? [];
    const server = {
      isMariadb: String(version).includes('MariaDB'),
      idStep: Number(idStep),
      maxPacket: Number(maxPacket),
      detectsLostUpdates: Number(snapshots) === 1,
    };
    return { client, server };
  } catch (error) {
    destroy(client);
    throw error instanceof ConnectionError ? error : new ConnectionError(whyNot(error), { cause: error });
  } finally {
    clearTimeout(timer);
  }
}

function whyNot(error: unknown): string {
  const { message, code } = error as { message?: string; code?: string };
  if (code === 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED') {
    return (
      'This MySQL account needs an encrypted login. Add ?sslmode=verify-full to the URL, or on a network that ' +
      'you trust ?allowPublicKeyRetrieval=true.'
    );
  }
  return `The connection to the database failed: ${message || code}. Check the URL, and that the server is running.`;
}

/** The driver's own `destroy` only half closes the socket, which a silent server then keeps open. */
export function destroy(client: Mysql.Connection): void {
  client.destroy();
  (client as unknown as { stream: { destroy(): void } }).stream.destroy();
}
