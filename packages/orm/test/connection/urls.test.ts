import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { afterAll, afterEach, describe, expect, test } from '@jest/globals';
import { ConnectionError, createDatabase } from 'modelsmith';
import { postgres } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { startRelay } from '../../../../test/support/tcp-relay.js';

const url = postgres.url();
const { hostname, port, username, password, pathname } = new URL(url);
const dbname = pathname.slice(1);
const folder = mkdtempSync(join(tmpdir(), 'modelsmith-urls-'));
const environment = { ...process.env };

afterEach(() => {
  for (const name of Object.keys(process.env)) if (!(name in environment)) delete process.env[name];
});
afterAll(() => rmSync(folder, { recursive: true }));

async function ask(address: string, expression: string): Promise<unknown> {
  const db = createDatabase(address);
  const [row] = await db.raw(`select ${expression} as answer`).finally(() => db.close());
  return row?.answer;
}

function file(name: string, text: string): string {
  writeFileSync(join(folder, name), text, { mode: 0o600 });
  return join(folder, name);
}

describe('a parameter', () => {
  test.each([
    ['application_name=shop', 'application_name', 'shop'],
    ['fallback_application_name=spare', 'application_name', 'spare'],
    ['statement_timeout=5000', 'statement_timeout', '5s'],
    ['options=-c%20search_path%3Dshop', 'search_path', 'shop'],
    ['options=-c+search_path%3Dshop', 'search_path', 'shop'],
    ['app.region=north', 'app.region', 'north'],
    [
      'client_encoding=utf8&timezone=UTC&keepalives=1&keepalives_idle=30&gssencmode=disable',
      'timezone',
      'UTC',
    ],
    ['sslmode=prefer&target_session_attrs=any&max_pipeline=5&idle_timeout=9', 'datestyle', 'ISO, MDY'],
    ['options=-c%20array_nulls%3Doff', 'array_nulls', 'on'],
    ['', 'jit', 'off'],
    ['jit=on', 'jit', 'on'],
  ])('%s gives %s the value %s', async (query, setting, value) => {
    expect(await ask(`${url}?${query}`, `current_setting('${setting}')`)).toBe(value);
  });

  test.each([
    ['sslmod=verify-full', /sslmod is not supported/],
    ['sslmode=verify_full', /values of sslmode/],
    ['sslmode=', /values of sslmode/],
    ['sslmode=require&sslrootcert=missing.crt', /sslrootcert cannot be read/],
    ['sslmode=prefer&sslnegotiation=direct', /needs sslmode/],
    ['sslcertmode=require', /sslcertmode must be/],
    ['gssencmode=require', /gssencmode must be/],
    ['requirepeer=postgres', /requirepeer is not supported/],
    ['pgbouncer=true', /prepare: false/],
    ['schema=public', /search_path/],
    ['client_encoding=LATIN1', /cannot be changed/],
    ['DateStyle=German', /cannot be changed/],
    ['connect_timeout=soon', /must be a number/],
    ['port=1,2', /different lengths/],
    ['hostaddr=name', /IP address/],
    ['application_name=a%00user%00b', /NUL/],
    ['sslmode', /no =/],
  ])('%s is refused at once', async (query, message) => {
    const error = await rejection(
      (async () => createDatabase(`postgres://ann:hunter2@127.0.0.1/app?${query}`))(),
    );
    expect(error).toBeInstanceOf(ConnectionError);
    expect(error.message).toMatch(message);
    expect(inspect(error)).not.toContain('hunter2');
  });

  test('hostaddr is where to connect, whatever the host is called', async () => {
    const named = `${url.replace(hostname, 'database.invalid')}?hostaddr=${hostname}`;
    expect(await ask(named, 'current_database()')).toBe(dbname);
  });

  test('connect_timeout counts where timeouts.connectMs is not given', async () => {
    const relay = await startRelay(url);
    relay.onSend = () => 'swallow';
    const start = performance.now();
    await expect(ask(`${relay.url}?connect_timeout=0.2`, '1').finally(relay.close)).rejects.toThrow(
      /no answer/,
    );
    expect(performance.now() - start).toBeLessThan(9000);
  });

  test('target_session_attrs turns down a server of another kind', async () => {
    await expect(ask(`${url}?target_session_attrs=standby`, '1')).rejects.toThrow(/no server is standby/);
    expect(await ask(`${url}?target_session_attrs=prefer-standby`, '1')).toBe(1);
  });
});

describe('the variables', () => {
  const place = `postgres://${hostname}:${port}`;

  test('fill in what the URL leaves out', async () => {
    Object.assign(process.env, {
      PGUSER: username,
      PGPASSWORD: password,
      PGDATABASE: dbname,
      PGOPTIONS: '-c geqo=off',
    });
    expect(await ask(place, "current_database() || current_setting('geqo')")).toBe(`${dbname}off`);
  });

  test('give way to the URL', async () => {
    Object.assign(process.env, {
      PGSSLMODE: 'verify-full',
      PGTARGETSESSIONATTRS: 'standby',
      PGREQUIREAUTH: 'gss',
    });
    const query = 'sslmode=disable&target_session_attrs=any&require_auth=';
    expect(await ask(`${url}?${query}`, '1')).toBe(1);
  });

  test('are checked like it', () => {
    process.env.PGSSLMODE = 'verify';
    expect(() => createDatabase(url)).toThrow(/values of sslmode/);
  });

  test('name a service, and that a password file', async () => {
    const passfile = file('passwords', `${hostname}:${port}:*:${username}:${password}\n`);
    const service = `[other]\ndbname=other\n[shop]\n# ours\ndbname=${dbname}\nuser=${username}\npassfile=${passfile}\n`;
    Object.assign(process.env, { PGSERVICEFILE: file('services', service), PGSERVICE: 'shop' });
    expect(await ask(place, 'current_database()')).toBe(dbname);
    expect(() => createDatabase(`${place}?service=none`)).toThrow(/service is not defined/);
  });
});

test('of several hosts, every connection goes to the first that answers', async () => {
  const [down, first, second] = await Promise.all([startRelay(url), startRelay(url), startRelay(url)]);
  down.onSend = () => 'cut';
  const hosts = [down, first, second].map((relay) => new URL(relay.url).host).join();
  const db = createDatabase(url.replace(`${hostname}:${port}`, hosts));
  try {
    await expect(db.raw('select pg_terminate_backend(pg_backend_pid())')).rejects.toThrow(
      /ended the connection/,
    );
    await db.raw('select 1');
    expect(second.trips).toBe(0);
  } finally {
    await db.close();
    await Promise.all([down.close(), first.close(), second.close()]);
  }
});
