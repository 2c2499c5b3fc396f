import { afterAll, beforeEach, describe, expect, test } from '@jest/globals';
import { createDatabase, defineModel, field } from 'modelsmith';
import { postgres, postgresBackends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { startRelay } from '../../../../test/support/tcp-relay.js';

const COUNT = 1000;
const AWKWARD = ['a\tb', 'a\nb\r\n', '\\.', '\\N', 'NULL', '', ' "é😀" ', null];

describe.each(postgresBackends)('large inserts on $name', (backend) => {
  const verbs: string[] = [];
  const db = backend.open({ onQuery: ({ sql }) => verbs.push(sql.trim().split(' ')[0] ?? '') });
  const Shelf = defineModel('Shelf', {
    database: db,
    fields: { id: field.id({ type: 'bigint' }), label: field.text() },
  });
  const Note = defineModel('Note', {
    database: db,
    fields: {
      id: field.id(),
      rank: field.integer({ unique: true }),
      body: field.text({ nullable: true }),
      data: field.json({ nullable: true }),
      bytes: field.binary({ nullable: true }),
      at: field.dateTime({ default: () => new Date(1e12 + 1) }),
      shelf: field.foreignKey(Shelf, { nullable: true }),
    },
  });
  const values = (count = COUNT) =>
    Array.from({ length: count }, (_, rank) => {
      const body = AWKWARD[rank % AWKWARD.length] ?? null;
      return { rank, body, data: { body }, bytes: Uint8Array.of(rank % 256, 92) };
    });
  const stored = async () => (await Note.objects.orderBy('id').all()).map((note) => note.toJSON());

  beforeEach(async () => {
    await db.dropTables();
    await db.createTables();
    verbs.length = 0;
  });

  test('go by COPY, and give the keys and values that are stored', async () => {
    const notes = await Note.objects.bulkCreate(values());
    expect(verbs).toEqual(['select', 'copy']);
    expect(notes.map(({ id }) => id)).toEqual(values().map(({ rank }) => rank + 1));
    expect(await stored()).toEqual(notes.map((note) => note.toJSON()));
    expect((await Note.objects.create({ rank: -1 })).id).toBe(COUNT + 1);
  });

  test('take bigint keys, and keys that are given', async () => {
    const drawn = await Shelf.objects.bulkCreate(values().map(() => ({ label: '' })));
    await Shelf.objects.bulkCreate(values().map(({ rank }) => ({ id: BigInt(2000 + rank), label: '' })));
    expect(verbs.filter((verb) => verb === 'copy')).toHaveLength(2);
    expect(drawn.at(-1)?.id).toBe(1000n);
    expect((await Shelf.objects.create({ label: '' })).id).toBeGreaterThan(2999n);
  });

  test('join the transaction', async () => {
    const counted = await db.transaction(
      async () => (await Note.objects.bulkCreate(values())) && Note.objects.count(),
      { rollback: true },
    );
    expect(counted).toBe(COUNT);
    expect(await Note.objects.count()).toBe(0);
  });

  test.each([
    ['a duplicate', { rank: 0 }],
    ['a missing target', { shelfId: 7n }],
    ['a value that the column refuses', { body: 'a secret of some length' }],
    ['a missing value', { data: null }],
    ['a check', { rank: -1 }],
    ["a check whose function repeats the row's value", { body: 'secret' }],
  ])('fail on %s as a small insert does, and store nothing', async (_, fault) => {
    await db.raw(`create or replace function admits(body text) returns boolean language plpgsql as $$
        begin if body = 'secret' then raise 'Not %', body; end if; return true; end $$;
      alter table notes alter body type varchar(10), alter data set not null, add check (rank >= 0 and admits(body))`);
    const attempt = (count: number) =>
      rejection(
        Note.objects.bulkCreate(values(count).map((row) => (row.rank === 5 ? { ...row, ...fault } : row))),
      );
    const [small, large] = [await attempt(10), await attempt(COUNT)];
    expect(verbs).toContain('copy');
    expect({ ...large, message: large.message }).toEqual({ ...small, message: small.message });
    expect(await Note.objects.count()).toBe(0);
  });

  test.each([
    [
      'a trigger',
      `create or replace function shift() returns trigger language plpgsql as 'begin new.id = -new.id; return new; end';
       create trigger shift before insert on notes for each row execute function shift()`,
      -1,
    ],
    [
      'a trigger for each statement',
      `create or replace function pass() returns trigger language plpgsql as 'begin return null; end';
       create trigger pass after insert on notes execute function pass()`,
      1,
    ],
    [
      "a default that reads the key's sequence",
      "alter table notes add twin bigint default currval('notes_id_seq')",
      1,
    ],
    ['a rule', 'create rule tell as on insert to notes do also notify notes', 1],
    ['row-level security', 'alter table notes enable row level security', 1],
    [
      'a key with a default of its own',
      `alter table notes alter id drop identity; create sequence tens owned by notes.id;
       alter table notes alter id set default nextval('tens') * 10`,
      10,
    ],
  ])('fall back to INSERT for %s', async (_, change, firstId) => {
    await db.raw(change);
    const notes = await Note.objects.bulkCreate(values());
    expect(verbs).not.toContain('copy');
    expect(notes[0]?.id).toBe(firstId);
  });

  test('fall back for a view', async () => {
    const insertThroughView = async () => {
      await db.raw('alter table notes rename to stored; create view notes as select * from stored');
      return Note.objects.bulkCreate(values());
    };
    expect(await db.transaction(insertThroughView, { rollback: true })).toHaveLength(COUNT);
    expect(verbs).not.toContain('copy');
  });

  test('fall back for a role that may not use the sequence', async () => {
    const role = `copier_${process.pid}`;
    const insertAsRole = async () => {
      await db.raw(`create role ${role}; grant select, insert on notes to ${role}; set local role ${role}`);
      return Note.objects.bulkCreate(values());
    };
    expect(await db.transaction(insertAsRole, { rollback: true })).toHaveLength(COUNT);
    expect(verbs).not.toContain('copy');
  });
});

describe('a COPY on a server', () => {
  const url = postgres.url();
  const rows = Array.from({ length: COUNT }, (_, rank) => ({ rank }));

  function open(address: string, options: Parameters<typeof createDatabase>[1]) {
    const db = createDatabase(address, { pool: { max: 1 }, ...options });
    const fields = { id: field.id(), rank: field.integer({ unique: true }) };
    return { db, notes: defineModel('Note', { database: db, fields }).objects };
  }

  const other = open(url, {});
  beforeEach(() => other.db.dropTables().then(() => other.db.createTables()));
  afterAll(() => other.db.close());

  test('is not used with copy: false', async () => {
    const verbs: string[] = [];
    const { db, notes } = open(url, {
      copy: false,
      onQuery: ({ sql }) => verbs.push(sql.split(' ')[0] ?? ''),
    });
    expect((await notes.bulkCreate(rows).finally(db.close)).at(-1)?.id).toBe(COUNT);
    expect(verbs).toEqual(['insert']);
  });

  test('that waits for a lock is cancelled in time, and leaves its connection fit for use', async () => {
    const { db, notes } = open(url, { timeouts: { queryMs: 1000 } });
    await other.db.transaction(async () => {
      await other.notes.create({ rank: 500 });
      expect(await rejection(notes.bulkCreate(rows))).toMatchObject({ code: '57014' });
    });
    expect(await notes.count().finally(db.close)).toBe(1);
  });

  test('whose connection breaks is a ConnectionError, and stores nothing', async () => {
    const relay = await startRelay(url);
    const { db, notes } = open(relay.url, {});
    relay.onSend = (text) => (text.includes('from stdin') ? 'cut' : 'pass');
    expect(await rejection(notes.bulkCreate(rows))).toMatchObject({ name: 'ConnectionError' });
    expect(await notes.count().finally(() => db.close().then(relay.close))).toBe(0);
  });
});
