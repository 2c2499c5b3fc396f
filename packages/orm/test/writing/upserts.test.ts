import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import {
  createModelFactory,
  field,
  SoftDeletable,
  Timestamped,
  UniqueViolationError,
  unique,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { times } from './library.js';

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  const define = createModelFactory({ database: db });
  const Part = define('Part', {
    extends: [Timestamped, SoftDeletable],
    orderBy: 'sku',
    fields: {
      id: field.id(),
      sku: field.string({ maxLength: 20, unique: true }),
      stock: field.integer({ default: 0 }),
      note: field.text({ nullable: true }),
      sizes: field.json({ default: [] }),
    },
  });
  const Seat = define('Seat', {
    extends: SoftDeletable,
    orderBy: 'id',
    fields: {
      id: field.id(),
      holder: field.string({ maxLength: 20 }),
      live: field.boolean({ default: true }),
      row: field.integer(),
    },
    constraints: [unique('holder', { where: 'live' })],
  });
  const Node = define('Node', {
    fields: {
      id: field.id(),
      rank: field.integer({ serverDefault: 0 }),
      parent: field.foreignKey('self', { nullable: true, onDelete: 'cascade' }),
    },
  });
  const UPDATE = { onConflict: 'update' } as const;
  beforeAll(() => db.createTables());
  beforeEach(async () => {
    await db.raw('update nodes set parent_id = null');
    for (const table of ['parts', 'seats', 'nodes']) await db.raw(`delete from ${table}`);
  });

  test('a new instance overwrites what it was given or assigned, and nothing with a default', async () => {
    const createdAt = new Date(0);
    await Part.objects.bulkCreate(
      ['a', 'b'].map((sku) => ({ sku, stock: 5, note: 'old', sizes: [1], createdAt })),
    );
    const [given, assigned] = [new Part({ sku: 'a', stock: 0 }), new Part({ sku: 'b' })];
    assigned.note = 'new';
    (assigned.sizes as number[]).push(2);
    await Part.objects.bulkCreate([given, assigned], UPDATE);
    const expected = [
      { stock: 0, note: 'old', sizes: [1], createdAt },
      { stock: 5, note: 'new', sizes: [2], createdAt },
    ];
    expect(await Part.objects.values('stock', 'note', 'sizes', 'createdAt')).toEqual(expected);
    expect([{ ...given }, { ...assigned }]).toMatchObject(expected);
  });

  test('a deleted row is in the way, unless the call asks for it or restores it', async () => {
    await (await Part.objects.create({ sku: 'a' })).delete();
    const fresh = new Part({ sku: 'b' });
    const error = await rejection(Part.objects.bulkCreate([fresh, { sku: 'a', stock: 1 }], UPDATE));
    expect(error).toBeInstanceOf(UniqueViolationError);
    expect(error).toMatchObject({ model: 'Part', fields: ['sku'], constraint: 'parts_sku_key' });
    expect(fresh.id).toBeUndefined();
    expect(await Part.objects.withDeleted().values('sku', 'stock')).toEqual([{ sku: 'a', stock: 0 }]);

    await Part.objects.withDeleted().bulkCreate([{ sku: 'a', stock: 2 }], UPDATE);
    expect(await Part.objects.onlyDeleted().valuesList('stock')).toEqual([2]);
    await Part.objects.bulkCreate([{ sku: 'a', stock: 3, deletedAt: null }], UPDATE);
    expect(await Part.objects.valuesList('stock')).toEqual([3]);
  });

  test('a filter limits the rows that are overwritten, and the transaction can go on', async () => {
    await Part.objects.create({ sku: 'a', stock: 5 });
    await db.transaction(async () => {
      const upsert = (stock: number) =>
        Part.objects.filter({ stock }).bulkCreate([{ sku: 'a', note: `${stock}` }], UPDATE);
      await upsert(5);
      await expect(upsert(6)).rejects.toThrow(UniqueViolationError);
    });
    expect(await Part.objects.valuesList('note')).toEqual(['5']);
  });

  test('duplicates are applied in order', async () => {
    const parts = await Part.objects.bulkCreate(
      [{ sku: 'a', stock: 1 }, { sku: 'A' }, { sku: 'a', note: 'n' }],
      UPDATE,
    );
    expect(parts.map(({ sku, stock, note }) => [sku, stock, note])).toEqual([
      ['a', 1, null],
      ['A', 0, null],
      ['a', 1, 'n'],
    ]);
  });

  test('a row that a partial index does not cover is new, and its receivers are told so', async () => {
    await Seat.objects.create({ holder: 'Ann', row: 1 });
    const created: boolean[] = [];
    const disconnect = Seat.signals.postSave.connect((event) => created.push(event.created));
    const rows = [
      { holder: 'Ann', row: 2, live: false },
      { holder: 'Ann', row: 3 },
    ];
    await Seat.objects.bulkCreate(rows, UPDATE).finally(disconnect);
    expect(created).toEqual([true, false]);
    expect(await Seat.objects.valuesList('row')).toEqual([3, 2]);
  });

  test('of racing upserts, exactly one creates the row', async () => {
    const created: boolean[] = [];
    const disconnect = Part.signals.postSave.connect((event) => created.push(event.created));
    await Promise.all(times(6, (stock) => Part.objects.bulkCreate([{ sku: 'a', stock }], UPDATE))).finally(
      disconnect,
    );
    expect(created.toSorted()).toEqual([false, false, false, false, false, true]);
    expect(await Part.objects.count()).toBe(1);
  });

  test.each([undefined, 'ignore', 'update'] as const)(
    'a parent is inserted before its child (onConflict: %s)',
    async (onConflict) => {
      const rows = times(6, (at) => ({
        id: at + 1,
        parentId: at || null,
        ...(at % 2 === 1 && { rank: at }),
      }));
      const nodes = await Node.objects.bulkCreate(rows, { onConflict });
      expect(nodes.map(({ id, rank }) => [id, rank])).toEqual(rows.map(({ id, rank = 0 }) => [id, rank]));
    },
  );

  test('a parent that is sent apart may also come after its child', async () => {
    await Node.objects.bulkCreate([
      { id: 1, parentId: 2 },
      { id: 2, rank: 1 },
    ]);
    expect(await Node.objects.get({ id: 1, parent__rank: 1 })).toBeInstanceOf(Node);
  });
});
