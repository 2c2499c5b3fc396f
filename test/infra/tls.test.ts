import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { ConnectionError, createDatabase } from 'modelsmith';
import { run, tsx } from '../support/run.js';
import { Authority, type Certificate } from './certificates.js';
import { program, startPrimary } from './servers.js';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const ASK =
  "select case when ssl then 'tls' else 'plain' end as way from pg_stat_ssl where pid = pg_backend_pid()";
const ACCESS = `
  hostssl all only_tls 127.0.0.1/32 trust
  hostnossl all only_plain 127.0.0.1/32 trust
  hostssl all certified 127.0.0.1/32 cert
  hostssl all bound 127.0.0.1/32 scram-sha-256
  hostnossl all bound 127.0.0.1/32 scram-sha-256
  host all postgres 127.0.0.1/32 trust
`;

const folder = mkdtempSync(join(tmpdir(), 'modelsmith-tls-'));
const [ours, theirs] = [new Authority(folder, 'ours'), new Authority(folder, 'theirs')];
const NAME = 'db.example.test';
const good = ours.issue('server', { names: `DNS:${NAME}` });
const revoked = ours.issue('server', { names: `DNS:${NAME}` });
const revocations = ours.revoke(revoked);
const server = await startPrimary();

beforeAll(async () => {
  const admin = createDatabase(server.url);
  await admin.raw(`create user only_tls; create user only_plain; create user certified;
    create user bound password 'secret'`);
  await admin.close();
  server.write('data/pg_hba.conf', ACCESS);
  server.write('data/clients.crt', readFileSync(ours.root));
});

afterAll(async () => {
  await server.remove();
  rmSync(folder, { recursive: true });
});

async function serve(certificate: Certificate | undefined): Promise<void> {
  await server.stop();
  server.write('data/postgresql.auto.conf', certificate ? "ssl = on\nssl_ca_file = 'clients.crt'\n" : '');
  if (certificate) {
    server.write('data/server.crt', readFileSync(certificate.cert));
    server.write('data/server.key', readFileSync(certificate.key));
  }
  await server.start();
}

/** `hostaddr` leads to our server whatever the host is called, so no name is ever looked up. */
function urlOf(query: string, { user = 'postgres', host = NAME } = {}): string {
  return `postgres://${user}@${host}:${server.port}/postgres?hostaddr=127.0.0.1${query && `&${query}`}`;
}

async function byModelsmith(url: string): Promise<unknown> {
  try {
    const db = createDatabase(url);
    return (await db.raw(ASK).finally(() => db.close()))[0]?.way;
  } catch (error) {
    if (error instanceof ConnectionError) return 'refused';
    throw error;
  }
}

function byPsql(url: string): Promise<string> {
  return run(program('psql'), ['-XAtw', '-c', ASK, url]).then(
    (output) => output.trim(),
    () => 'refused',
  );
}

/** The outcome of each mode, in the order of MODES, once both clients have been seen to agree. */
async function outcomes(query: string, place?: Parameters<typeof urlOf>[1]): Promise<string> {
  const urls = MODES.map((mode) => urlOf(`sslmode=${mode}${query && `&${query}`}`, place));
  const [own, psql] = await Promise.all([byModelsmith, byPsql].map((ask) => Promise.all(urls.map(ask))));
  expect(own).toEqual(psql);
  return String(own?.join(' '));
}

const VERIFIED = 'plain plain tls tls tls tls';
const MISNAMED = 'plain plain tls tls tls refused';
const UNVERIFIED = 'plain plain tls tls refused refused';
const DISTRUSTED = 'plain plain plain refused refused refused';
const trusting = `sslrootcert=${ours.root}`;

describe.each<[string, Certificate | undefined, string]>([
  ['a certificate for its name', good, VERIFIED],
  ['a wildcard', ours.issue('server', { names: 'DNS:*.example.test' }), VERIFIED],
  ['its name only as the common name', ours.issue(NAME), VERIFIED],
  ['a wildcard one level too high', ours.issue('server', { names: 'DNS:*.test' }), MISNAMED],
  ['another name, whatever the common name', ours.issue(NAME, { names: 'DNS:other.test' }), MISNAMED],
  ['a certificate of another authority', theirs.issue('server', { names: `DNS:${NAME}` }), DISTRUSTED],
  ['an expired certificate', ours.issue('server', { names: `DNS:${NAME}`, expired: true }), DISTRUSTED],
  ['no TLS', undefined, DISTRUSTED],
])('a server with %s', (_, certificate, withRoot) => {
  beforeAll(() => serve(certificate));

  test('with a root file', async () => {
    expect(await outcomes(trusting)).toBe(withRoot);
  });

  test('without one', async () => {
    expect(await outcomes('')).toBe(certificate ? UNVERIFIED : DISTRUSTED);
  });
});

test.each([
  ['IP:127.0.0.1', VERIFIED],
  ['DNS:127.0.0.1', VERIFIED],
  ['IP:127.0.0.2', MISNAMED],
])('a host given by its address, against a certificate for %s', async (names, expected) => {
  await serve(ours.issue('server', { names }));
  expect(await outcomes(trusting, { host: '127.0.0.1' })).toBe(expected);
});

test('a revoked certificate', async () => {
  await serve(revoked);
  expect(await outcomes(trusting)).toBe(VERIFIED);
  expect(await outcomes(`${trusting}&sslcrl=${revocations}`)).toBe(DISTRUSTED);
});

describe('a sound server', () => {
  const identity = ({ cert, key }: Certificate): string => `sslcert=${cert}&sslkey=${key}`;
  const [certified, stranger] = [ours, theirs].map((authority) => identity(authority.issue('certified')));
  const NEVER = MODES.map(() => 'refused').join(' ');
  const ONLY_TLS = 'refused tls tls tls tls tls';
  beforeAll(() => serve(good));

  test.each([
    ['a role that must use TLS', 'only_tls', trusting, ONLY_TLS],
    ['a role that must not', 'only_plain', trusting, DISTRUSTED],
    ['a client certificate', 'certified', `${trusting}&${certified}`, ONLY_TLS],
    ['the same with no root file', 'certified', `${certified}`, 'refused tls tls tls refused refused'],
    ['a client certificate of another authority', 'certified', `${trusting}&${stranger}`, NEVER],
    ['a missing client certificate', 'certified', trusting, NEVER],
    ['a list of other revoked certificates', 'postgres', `${trusting}&sslcrl=${revocations}`, VERIFIED],
    [
      'channel binding',
      'bound:secret',
      `${trusting}&channel_binding=require`,
      'refused refused tls tls tls tls',
    ],
    ['channel binding where no password is asked', 'postgres', `${trusting}&channel_binding=require`, NEVER],
  ])('and %s', async (_, user, query, expected) => {
    expect(await outcomes(query, { user })).toBe(expected);
  });

  test('gets the cancel of a statement through TLS', async () => {
    const db = createDatabase(urlOf(`sslmode=verify-full&${trusting}`), { timeouts: { queryMs: 300 } });
    await expect(db.raw('select pg_sleep(30)').finally(() => db.close())).rejects.toMatchObject({
      code: '57014',
    });
  });

  describe('where we differ from psql', () => {
    const inChild = (url: string, env: Record<string, string>): Promise<string> => {
      const script = `import { createDatabase } from 'modelsmith';
        const db = createDatabase(process.argv[1]);
        process.stdout.write(await db.raw(process.argv[2]).then(([{ way }]) => way, (error) => error.name));
        await db.close();`;
      return tsx(['--input-type=module', '-e', script, url, ASK], { env });
    };

    test('no sslmode means no TLS', async () => {
      expect([await byModelsmith(urlOf('')), await byPsql(urlOf(''))]).toEqual(['plain', 'tls']);
    });

    test("with no root file, Node's roots count, and then the name does too", async () => {
      const env = { NODE_EXTRA_CA_CERTS: ours.root };
      expect(await inChild(urlOf('sslmode=verify-full'), env)).toBe('tls');
      expect(await inChild(urlOf('sslmode=verify-ca', { host: 'other.test' }), env)).toBe('ConnectionError');
    });

    test("Node's variable cannot turn verification off", async () => {
      const env = { NODE_TLS_REJECT_UNAUTHORIZED: '0' };
      expect(await inChild(urlOf('sslmode=verify-full'), env)).toBe('ConnectionError');
    });
  });
});
