import { execFile } from 'node:child_process';
import { unescape as unescapeUrl } from 'node:querystring';
import { promisify } from 'node:util';
import { MigrationError } from '../../../errors.js';
import { HISTORY_TABLE } from '../../migrations.js';
import type { SchemaConnection } from '../../schema.js';
import { tokens } from '../../tokens.js';
import { withoutRestrictions } from '../schema/migrations.js';
import { literal } from '../values/literal.js';
import { escapeLineBreaks, splitStatements } from '../values/script-text.js';
import { reloadAlike } from './reload-alike.js';
import { dumpNameSql } from './watch-locks.js';

/** The parameters of a URL that pg_dump knows. It refuses any other. */
const LIBPQ_PARAMETERS =
  /^(?:host|port|user|options|connect_timeout|target_session_attrs|ssl(?:mode|cert|key|rootcert))$/;

/** Time-outs are the migrating database's to set, and the passwords of user mappings belong in no repository. */
const LEFT_OUT = /^(?:SET \w+_timeout |CREATE USER MAPPING )/;

export async function dumpSchema(db: SchemaConnection, url: string): Promise<string[]> {
  const [[version, role, name] = []] = await db.query(
    `select current_setting('server_version_num')::integer / 10000, quote_ident(current_user), ${dumpNameSql('pg_backend_pid()')}`,
    [],
  );
  if (url.startsWith('pglite:')) {
    throw new MigrationError(
      "adopt needs pg_dump, which cannot open a PGlite database. Use 'modelsmith inspect', then " +
        "'migrate make initial' and 'migrate resolve 0001_initial --applied'.",
    );
  }
  await checkVersion(Number(version));
  const { address, password } = connectionOf(url);
  const options = [
    '--schema-only',
    '--no-password',
    '--no-subscriptions',
    '--encoding=UTF8',
    `--exclude-table=*.${HISTORY_TABLE}`,
  ];
  const dump = await pgDump([...options, `--dbname=${address}`], {
    PGAPPNAME: String(name),
    ...(password && { PGPASSWORD: password }),
  });
  return splitStatements(withoutRestrictions(dump)).flatMap(({ sql }) => portable(sql, String(role)));
}

async function checkVersion(server: number): Promise<void> {
  const found = Number(/\d+/.exec(await pgDump(['--version'], {}))?.[0]);
  if (found >= server) return;
  throw new MigrationError(
    `pg_dump is version ${found}, too old for this server, so nothing was written. Put pg_dump ${server} or later first on the PATH.`,
  );
}

async function pgDump(args: readonly string[], variables: Record<string, string>): Promise<string> {
  try {
    return (
      await promisify(execFile)('pg_dump', args, {
        env: { ...process.env, ...variables },
        maxBuffer: Infinity,
      })
    ).stdout;
  } catch (error) {
    const { code, stderr, message } = error as NodeJS.ErrnoException & { stderr?: string };
    if (code !== 'ENOENT')
      throw new MigrationError(`pg_dump failed, so nothing was written.\n${stderr?.trim() || message}`);
    throw new MigrationError(
      'adopt needs pg_dump, which is not on the PATH, so nothing was written. Install the client programs of ' +
        "Postgres, as with 'apt install postgresql-client' or 'brew install libpq'.",
    );
  }
}

/** Other users of the machine can read a program's arguments, so the password goes apart. */
function connectionOf(url: string): { address: string; password: string | undefined } {
  const [, scheme, user, password, place, query] =
    /^([^:]+:\/\/)(?:([^:/?]*?)(?::([^/?]*))?@)?([^?@]*)(?:\?(.*))?$/s.exec(url.trim()) ?? [];
  const parameters = new URLSearchParams(query);
  const known = [...parameters]
    .filter(([name]) => LIBPQ_PARAMETERS.test(name))
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  return {
    address: `${scheme?.toLowerCase()}${user ? `${user.replaceAll('@', '%40')}@` : ''}${place}${known.length > 0 ? `?${known.join('&')}` : ''}`,
    password: password ? unescapeUrl(password) : (parameters.get('password') ?? undefined),
  };
}

/** A statement as another database can take it. What the adopting role owns will belong to the role that migrates. */
function portable(statement: string, role: string): string[] {
  if (LEFT_OUT.test(statement)) return [];
  if (statement.startsWith('ALTER ') && statement.endsWith(` OWNER TO ${role}`)) {
    // This schema exists before any migration.
    return statement.startsWith('ALTER SCHEMA public ') ? ['ALTER SCHEMA public OWNER TO CURRENT_USER'] : [];
  }
  // The history may need a schema before the first migration runs.
  return [keepCarriageReturns(reloadAlike(statement.replace(/^CREATE SCHEMA /, '$&IF NOT EXISTS ')))];
}

/** A migration file is read with `\n` for every line ending, which would change a function's body or a comment. */
function keepCarriageReturns(statement: string): string {
  if (!statement.includes('\r')) return statement;
  const plain = [...tokens(statement)].map(({ kind, text }) => {
    const mark = kind === 'quoted' ? /^\$[^$]*\$/.exec(text)?.[0] : undefined;
    return mark === undefined ? text : literal(text.slice(mark.length, -mark.length));
  });
  return escapeLineBreaks(plain.join(''));
}
