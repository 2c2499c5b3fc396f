import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { defineModel, field, SoftDeletable, StaleInstanceError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  const Note = defineModel('Note', {
    database: db,
    extends: SoftDeletable,
    orderBy: 'id',
    fields: { id: field.id(), text: field.text({ default: '' }) },
  });
  const LONG_AGO = new Date(1000);
  const times = () => Note.objects.withDeleted().valuesList('deletedAt');
  const store = (deletedAt: Date | null) => Note.objects.withDeleted().update({ deletedAt }, { all: true });
  beforeAll(() => db.createTables());
  beforeEach(() => db.raw('delete from notes'));

  test('a stale instance restores and deletes the stored row', async () => {
    const note = await Note.objects.create({});
    await store(LONG_AGO);
    await note.restore();
    expect(await times()).toEqual([null]);
    await note.delete();
    await store(null);
    await note.delete();
    expect(await times()).toEqual([note.deletedAt]);
    expect(note.deletedAt).toBeInstanceOf(Date);
  });

  test('a partial instance can be deleted and restored', async () => {
    await Note.objects.create({});
    await (await Note.objects.fields('text').get()).delete();
    await (await Note.objects.onlyDeleted().fields('text').get()).restore();
    expect(await times()).toEqual([null]);
  });

  test('a deleted row keeps its first time, which a stale instance learns', async () => {
    const note = await Note.objects.create({});
    await store(LONG_AGO);
    await db.transaction(() => note.delete(), { rollback: true });
    expect(note.changes()).toEqual({});
    await note.delete();
    expect(note.deletedAt).toEqual(LONG_AGO);
    expect(await Note.objects.withDeleted().delete({ all: true })).toBe(0);
    expect(await Note.objects.unscoped().delete({ all: true })).toBe(0);
    expect(await times()).toEqual([LONG_AGO]);
  });

  test('a slice that holds deleted rows does not move on to others', async () => {
    await Note.objects.bulkCreate([{ deletedAt: LONG_AGO }, {}, {}]);
    expect(await Note.objects.withDeleted().limit(2).delete({ all: true })).toBe(1);
    expect(await times()).toEqual([LONG_AGO, expect.any(Date), null]);
  });

  test('a row that is gone cannot be deleted or restored', async () => {
    const note = await Note.objects.create({});
    await Note.objects.hardDelete({ all: true });
    await expect(note.restore()).rejects.toThrow(StaleInstanceError);
    await expect(note.delete()).rejects.toThrow(StaleInstanceError);
  });

  test.each([
    ['outside', <T>(work: () => Promise<T>) => work()],
    ['inside', <T>(work: () => Promise<T>) => db.transaction(work)],
  ])('a delete and a save at once both take effect, %s a transaction', async (_, around) => {
    const note = await Note.objects.create({});
    await around(() => Promise.all([note.delete(), note.update({ text: 'last words' })]));
    expect(await Note.objects.onlyDeleted().valuesList('text')).toEqual(['last words']);
  });
});
