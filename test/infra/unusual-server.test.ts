import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { createDatabase, DatabaseError, defineModel, field } from 'modelsmith';
import { eventually } from '../support/eventually.js';
import { HOW_TO_GET_POSTGRES, startPostgres } from '../support/postgres-server.js';
import { rejection } from '../support/rejection.js';
import { run } from '../support/run.js';
import { program } from './servers.js';

const SETTINGS = {
  timezone: 'Asia/Kathmandu',
  datestyle: 'SQL, DMY',
  array_nulls: 'off',
  search_path: 'shop',
  client_encoding: 'LATIN1',
  bytea_output: 'escape',
  extra_float_digits: '-3',
  standard_conforming_strings: 'off',
  quote_all_identifiers: 'on',
  transform_null_equals: 'on',
  default_text_search_config: 'pg_catalog.german',
  // In any locale but C, the variable LANGUAGE chooses the language.
  lc_messages: 'C.UTF-8',
};

/** The suites make their own tables. An owner can give up rights, so on them the role keeps only the usual ones. */
const ROLE = `
  create schema shop;
  grant usage, create on schema shop to app;
  revoke all on schema public from public;
  alter default privileges for role app revoke truncate on tables from app;
  alter default privileges for role app revoke select, update on sequences from app`;

const SUITES = [
  'reading/',
  'writing/',
  'relations/',
  'reports/',
  'tenants/',
  'connection/(cursors|models-in-transactions|prepared-statements|raw|round-trips|transactions)',
].map((suite) => `packages/orm/test/${suite}`);
/** These look for the server's English words. The test of errors below stands in for them. */
const IN_ENGLISH = 'postgres errors |postgres db.raw never leaves a transaction open';

const server = await startPostgres({ env: { LANGUAGE: 'de' } });
if (!server) throw new Error(HOW_TO_GET_POSTGRES);
const appUrl = server.url.replace('postgres:test-password', 'app:secret');
const folder = mkdtempSync(join(tmpdir(), 'modelsmith-unusual-'));

async function administer(database: string, ...statements: string[]): Promise<void> {
  const admin = createDatabase(`${server?.url}/${database}`);
  for (const statement of statements) await admin.raw(statement);
  await admin.close();
}

beforeAll(async () => {
  await administer('template1', "create user app createdb password 'secret'", ROLE);
  const changes = Object.entries(SETTINGS).map(([name, value]) => `alter system set ${name} = '${value}'`);
  await administer('postgres', ...changes, 'select pg_reload_conf()');
  // Another client shows that the settings are in force, the language among them.
  const ask = (query: string) => run(program('psql'), ['-XAt', '-c', query, `${appUrl}/postgres`]);
  await eventually(async () =>
    expect(await ask("select timestamptz '2024-03-10Z'")).toMatch('10/03/2024 05:45'),
  );
  await expect(ask('select 1 / 0')).rejects.toThrow('Division durch Null');
});

afterAll(async () => {
  await server.stop();
  rmSync(folder, { recursive: true });
});

test("the core suites pass as an application's role", async () => {
  const file = join(folder, 'report.json');
  const args = ['run', 'jest', '--', '--json', `--outputFile=${file}`, '-t', `^(?!${IN_ENGLISH})`, ...SUITES];
  const env = { TEST_POSTGRES_URL: appUrl, TEST_BACKENDS: 'postgres' };
  // The report says what failed.
  await run('npm', args, { env, timeout: 1_200_000 }).catch(() => {});
  const { testResults, numPassedTests } = JSON.parse(readFileSync(file, 'utf8'));
  const failures = testResults.flatMap(({ status, message }) => (status === 'failed' ? message : []));
  expect(failures.join('\n')).toBe('');
  expect(numPassedTests).toBeGreaterThan(500);
}, 1_260_000);

test.each([
  ['select $1::integer', 'a "secret"', '22P02'],
  ['select $1::integer[]', ['secret'], '22P02'],
  ['select $1::smallint', 424242, '22003'],
  ['select $1::regclass', 'secret', '42P01'],
])('the error of %s holds no bound value in German either', async (text, value, code) => {
  const db = createDatabase(`${appUrl}/postgres`);
  const error = await rejection(db.raw(text, [value]).finally(() => db.close()));
  expect(error).toMatchObject({ name: 'DatabaseError', code, message: expect.stringContaining('»…«') });
  expect(error.message).not.toMatch(/secret|4242/);
});

describe.each(['LATIN1', 'WIN1252', 'SQL_ASCII'])('a database encoded as %s', (encoding) => {
  const name = encoding.toLowerCase();
  const db = createDatabase(`${appUrl}/${name}?search_path=public`);
  const City = defineModel('City', {
    database: db,
    fields: {
      id: field.id(),
      name: field.text({ unique: true }),
      region: field.text({ serverDefault: 'Île-de-France' }),
      aliases: field.array(field.text(), { default: () => [] }),
      facts: field.json({ nullable: true }),
    },
  });

  beforeAll(async () => {
    await administer(
      'postgres',
      `create database ${name} owner app template template0 encoding ${encoding} locale 'C'`,
    );
    await db.createTables();
  });
  afterAll(() => db.close());

  test('keeps the text that it can hold, by INSERT and by COPY', async () => {
    const values = (at: number) => ({ name: `Zürich ${at}`, aliases: ['Zúrich'], facts: { größe: at } });
    await City.objects.create(values(-1));
    await City.objects.bulkCreate(
      Array.from({ length: 1000 }, (_, at) => ({ ...values(at), region: 'Züri' })),
    );
    expect(await City.objects.get({ name: 'Zürich -1' })).toMatchObject({
      ...values(-1),
      region: 'Île-de-France',
    });
    expect(await City.objects.get({ name__endswith: 'ürich 999' })).toMatchObject(values(999));
    expect(await rejection(City.objects.create(values(5)))).toMatchObject({ fields: ['name'] });
  });

  if (encoding !== 'SQL_ASCII') {
    test('refuses the rest', async () => {
      const error = await rejection(City.objects.create({ name: '東京' }));
      expect(error).toBeInstanceOf(DatabaseError);
      expect(error).toMatchObject({ code: '22P05' });
    });
  }
});
