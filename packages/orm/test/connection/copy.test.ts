import { beforeEach, describe, expect, test } from '@jest/globals';
import { defineModel, field } from 'modelsmith';
import { postgres, postgresBackends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';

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
  ])('fail on %s as a small insert does, and store nothing', async (_, fault) => {
    await db.raw('alter table notes alter body type varchar(10)');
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

describe('with copy: false', () => {
  const verbs: string[] = [];
  const db = postgres.open({ copy: false, onQuery: ({ sql }) => verbs.push(sql.split(' ')[0] ?? '') });
  const Note = defineModel('Note', { database: db, fields: { id: field.id(), rank: field.integer() } });

  test('a large list goes by one INSERT', async () => {
    await db.createTables();
    verbs.length = 0;
    const notes = await Note.objects.bulkCreate(Array.from({ length: COUNT }, (_, rank) => ({ rank })));
    expect(verbs).toEqual(['insert']);
    expect(notes.at(-1)?.id).toBe(COUNT);
  });
});
