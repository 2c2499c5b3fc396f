import { pathToFileURL } from 'node:url';
import { beforeEach, describe, expect, test } from '@jest/globals';
import { createDatabase, MigrationError, migrate } from 'modelsmith';
import { backends, postgres } from '../../../../test/support/backends.js';
import { dropEverything, tablesIn } from '../../../../test/support/vendor-sql.js';
import { folderWith } from './folder.js';

const SERIAL_NOTES = 'create table notes (id serial primary key, body text);\n';
const MARKER = '-- modelsmith:no-transaction\n';
const note = (body: string): string => `insert into notes (body) values ('${body}');\n`;

describe.each(backends)('migrate on $name', (backend) => {
  const db = backend.open({ pool: { max: 1 } });
  const run = (files: Parameters<typeof folderWith>[0]) => migrate(db, { dir: folderWith(files) });
  const column = async (sql: string) => (await db.raw(sql)).map((row) => Object.values(row)[0]);
  const bodies = () => column('select body from notes order by id');
  const history = () => column("select concat(name, ' ', state) from modelsmith_migrations order by name");
  const tables = () => tablesIn(backend, db);
  const NOTES = backend.pick({
    sqlite: 'create table notes (id integer primary key, body text);\n',
    mysql: 'create table notes (id serial primary key, body text) character set utf8mb4;\n',
    other: SERIAL_NOTES,
  });
  const INDEX = `create index ${backend.pick({ postgres: 'concurrently', other: 'by_id' })} on notes (id);\n`;

  beforeEach(() => dropEverything(backend, db));

  test('applies files by number, once, and reports each', async () => {
    const dir = folderWith({
      '10_c.sql': note('c'),
      '9_b.SQL': note('b'),
      '0001_a.sql': NOTES,
      'README.md': 'Not SQL.',
      '._0001_a.sql': 'Left by macOS.',
    });
    const events: string[] = [];
    const applied = await migrate(db, { dir, onProgress: (event) => events.push(event.kind) });
    expect(applied).toEqual(['0001_a', '9_b', '10_c']);
    expect(events).toEqual(['started', 'applied', 'started', 'applied', 'started', 'applied']);
    expect(await migrate(db, { dir: pathToFileURL(dir) })).toEqual([]);
    expect(await bodies()).toEqual(['b', 'c']);
  });

  backend.testWith('ddlInTransaction')(
    'a failure names the file and line, undoes that file and stops',
    async () => {
      const files = { '1_a.sql': NOTES, '3_c.sql': note('c') };
      const failing = run({
        ...files,
        '2_b.sql': `${note('b')}create table more (n integer);\n\n-- why\nselect nope;`,
      });
      await expect(failing).rejects.toBeInstanceOf(MigrationError);
      await expect(failing).rejects.toThrow(/2_b\.sql failed at line 5: .*column.*nope/);
      expect(await tables()).toEqual(['modelsmith_migrations', 'notes']);
      expect(await bodies()).toEqual([]);
      expect(await run({ ...files, '2_b.sql': note('b') })).toEqual(['2_b', '3_c']);
    },
  );

  backend.testWith('deferrableUnique')('a failure at commit is not recorded as applied', async () => {
    const sql = 'create table t (n int unique deferrable initially deferred); insert into t values (1), (1);';
    await expect(run({ '1_a.sql': sql })).rejects.toThrow(/1_a\.sql failed at its end: duplicate key/);
    expect(await history()).toEqual([]);
  });

  test('an earlier migration that arrives by a merge is applied', async () => {
    const files = { '1_a.sql': NOTES, '3_c.sql': note('c') };
    await run(files);
    expect(await run({ ...files, '2_b.sql': note('b') })).toEqual(['2_b']);
    expect(await bodies()).toEqual(['c', 'b']);
  });

  test('an applied file that was edited or renamed stops everything', async () => {
    await run({ '1_a.sql': NOTES, '2_b.sql': note('b') });
    await expect(run({ '1_a.sql': NOTES, '2_b.sql': note('B'), '3_c.sql': note('c') })).rejects.toThrow(
      /2_b\.sql was edited after it was applied/,
    );
    await expect(run({ '1_a.sql': NOTES, '3_b.sql': note('b') })).rejects.toThrow(
      /2_b\.sql .* would run twice/,
    );
    expect(await bodies()).toEqual(['b']);
  });

  test('an older release starts beside a newer one, but a diverged folder is refused', async () => {
    await run({ '1_a.sql': NOTES, '2_b.sql': note('b') });
    const events: unknown[] = [];
    await migrate(db, { dir: folderWith({ '1_a.sql': NOTES }), onProgress: (event) => events.push(event) });
    expect(events).toEqual([{ kind: 'missing', name: '2_b' }]);
    await expect(run({ '1_a.sql': NOTES, '2_c.sql': note('c') })).rejects.toThrow(
      /2_b\.sql .* not in the folder/,
    );
  });

  const clean = `${MARKER}${NOTES}${note('größe\n名前 😀')}${INDEX}`;
  const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
  test.each([
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['a byte-order mark', `\ufeff${clean}`],
    ['UTF-16 and CRLF', utf16(`\ufeff${clean.replaceAll('\n', '\r\n')}`)],
    ['big-endian UTF-16', utf16(`\ufeff${clean}`).swap16()],
    ['UTF-16 without a mark', utf16(clean)],
    ['no final newline', clean.trimEnd()],
  ])('a file saved with %s is the same migration', async (_, saved) => {
    await run({ '1_a.sql': saved });
    expect(await bodies()).toEqual(['größe\n名前 😀']);
    expect(await run({ '1_a.sql': clean })).toEqual([]);
  });

  test.each([
    ['a legacy code page', '2_b.sql', Buffer.from(`\n${note('é')}`, 'latin1'), /line 2, is not valid UTF-8/],
    ['its own COMMIT', '2_b.sql', `${note('b')}/* done */ COMMIT;`, /line 2, starts or ends a transaction/],
    ['a no-break space', '2_b.sql', 'create table more\u00a0();', /line 1, has a no-break space/],
    ...backend.pick({
      postgres: [['COPY from psql', '2_b.sql', 'copy notes from stdin;\n1\tb\n\\.', /line 1, has a COPY/]],
      sqlite: [["a shell's command", '2_b.sql', '.import notes.csv notes', /line 1, has a command/]],
      mysql: [["the client's DELIMITER", '2_b.sql', 'delimiter //', /line 1, has a DELIMITER/]],
    }),
    [
      'a mistyped marker',
      '2_b.sql',
      '-- modelsmith:notransaction',
      /Did you mean '-- modelsmith:no-transaction'/,
    ],
    ['a later format', '2_b.sql', '-- modelsmith:format 2', /format 2.*Upgrade/],
    ['no number', 'seed.sql', note('b'), /seed\.sql has no number/],
  ])('a file with %s is refused before any is applied', async (_, name, content, message) => {
    await expect(run({ '1_a.sql': NOTES, [name]: content })).rejects.toThrow(message);
    expect(await tables()).toEqual([]);
  });

  backend.testOn('postgres')(
    'semicolons and keywords in strings, comments and bodies end no statement',
    async () => {
      const sql = String.raw`${NOTES}
      /* a /* nested; */ commit; */ -- it's; commit;
      create function "one;"() returns text language plpgsql as $x$ begin return $$a;$$; end; $x$;
      create function two() returns text language sql begin atomic select case when true then 'b;' end; end;
      create table inbox (body text);
      create rule forward as on insert to inbox do (insert into notes (body) values (new.body); select 1);
      savepoint s; ${note('undone')} rollback to s;
      insert into inbox values ("one;"()), (two()), (E'c\';'), ('d\'), ('e'';
-- modelsmith:nonsense')`;
      await run({ '1_a.sql': sql });
      expect(await bodies()).toEqual(['a;', 'b;', "c';", 'd\\', "e';\n-- modelsmith:nonsense"]);
    },
  );

  backend.testOn('postgres')('what a file sets does not outlive it', async () => {
    await db.raw("set lock_timeout = '9s'");
    const sql = `${NOTES} set time zone 'Asia/Tokyo'; set search_path = ''; set role pg_monitor;`;
    await run({ '1_a.sql': sql, '2_b.sql': note('b') });
    const settings = "select current_setting(name) from unnest('{timezone,lock_timeout,role}'::text[]) name";
    expect(await column(settings)).toEqual(['UTC', '9s', 'none']);
    expect(await history()).toEqual(['1_a applied', '2_b applied']);
  });

  backend.testOn('postgres', 'sqlite')(
    'a statement that no transaction can hold points to the marker',
    async () => {
      await expect(
        run({ '1_a.sql': NOTES + backend.pick({ postgres: INDEX, sqlite: 'vacuum;' }) }),
      ).rejects.toThrow(/with the line '-- modelsmith:no-transaction'/);
    },
  );

  test('a marked file that fails halfway is recorded as failed, and is not run again', async () => {
    const files = { '1_a.sql': NOTES, '2_b.sql': `${MARKER}${note('b')}select nope;`, '3_c.sql': note('c') };
    const advice = /2_b\.sql failed at line 3: .*nope.*migrate resolve 2_b --pending/s;
    await expect(run(files)).rejects.toThrow(advice);
    await expect(run(files)).rejects.toThrow(advice);
    expect(await history()).toEqual(['1_a applied', '2_b failed']);
    expect(await bodies()).toEqual(['b']);
  });

  test('refuses a missing folder, wrong options, an open transaction and a later history', async () => {
    const dir = folderWith({ '1_a.sql': NOTES });
    await expect(migrate(db, { dir: `${dir}/nope` })).rejects.toThrow(/folder .*nope cannot be read/);
    await expect(migrate(db, dir as never)).rejects.toThrow(/the options dir and onProgress/);
    await expect(db.transaction(() => migrate(db, { dir }))).rejects.toThrow(/outside db\.transaction/);
    await migrate(db, { dir });
    await db.raw('update modelsmith_migrations set format = 2');
    await expect(migrate(db, { dir })).rejects.toThrow(/history of 1_a is in format 2/);
  });
});

describe('migrate on a server', () => {
  const shared = postgres.url();
  const db = postgres.open();

  test('an index is built concurrently while others wait for the lock', async () => {
    const dir = folderWith({
      '1_a.sql': `${SERIAL_NOTES}${note('a')}select pg_advisory_xact_lock(1);`,
      '2_b.sql': `${MARKER}create index concurrently by_body on notes (body);`,
    });
    const gate = createDatabase(shared, { pool: { max: 1 } });
    const clients = [1, 2, 3].map(() => createDatabase(shared));
    try {
      // The first file stays open until the other two are waiting.
      await gate.raw('select pg_advisory_lock(1)');
      let waiting = 0;
      const onProgress = ({ kind }: { kind: string }): void => {
        if (kind === 'waiting' && ++waiting === 2) void gate.raw('select pg_advisory_unlock(1)');
      };
      const results = await Promise.all(clients.map((client) => migrate(client, { dir, onProgress })));
      expect(results.flat()).toEqual(['1_a', '2_b']);
      expect(
        await gate.raw("select indisvalid from pg_index where indexrelid = 'by_body'::regclass"),
      ).toEqual([{ indisvalid: true }]);
    } finally {
      await Promise.all([gate, ...clients].map((client) => client.close()));
    }
  });

  test('a marked file that loses its connection counts as failed', async () => {
    const dir = folderWith({
      '1_a.sql': `${MARKER}${SERIAL_NOTES}select pg_terminate_backend(pg_backend_pid());`,
    });
    await expect(migrate(db, { dir })).rejects.toThrow(/1_a\.sql failed at line 3/);
    await expect(migrate(db, { dir })).rejects.toThrow(/1_a\.sql was interrupted/);
  });
});
