import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { defineModel, field, SoftDeletable, Timestamped } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('$name', (backend) => {
  interface Models {
    Folder: typeof Folder;
    Note: typeof Note;
  }
  const db = backend.open<Models>();
  const Base = defineModel('Base', {
    abstract: true,
    database: db,
    schema: backend.schema('mixins'),
    fields: { id: field.id() },
  });
  const Folder = defineModel('Folder', {
    extends: [Base, Timestamped, SoftDeletable],
    fields: { name: field.text({ default: '' }), pinned: field.manyToMany('Note', { relatedName: false }) },
  });
  const Note = defineModel('Note', {
    extends: [Base, SoftDeletable],
    fields: {
      text: field.text(),
      tenant: field.integer({ default: 1 }),
      folder: field.foreignKey(Folder, { nullable: true }),
    },
    defaultScope: (query) => query.filter({ tenant: 1 }),
    orderBy: 'text',
  });

  beforeAll(() => db.createTables());
  const prefix = backend.supports('schema') ? 'mixins.' : '';
  beforeEach(() => db.raw(`delete from ${prefix}notes; delete from ${prefix}folders`));

  test('Timestamped keeps createdAt, and moves updatedAt with every update', async () => {
    const past = new Date(0);
    for (const write of [
      (folder: InstanceType<typeof Folder>) => folder.update({ name: 'new' }),
      ({ id }: InstanceType<typeof Folder>) => Folder.objects.filter({ id }).update({ name: 'new' }),
    ]) {
      const folder = await Folder.objects.create({ createdAt: past, updatedAt: past });
      expect((await folder.save()).updatedAt).toEqual(past);
      await write(folder);
      await folder.load();
      expect([folder.createdAt, folder.updatedAt > past]).toEqual([past, true]);
    }
    expect(new Folder().createdAt).toBeInstanceOf(Date);
    const request = { createdAt: past, updatedAt: past, deletedAt: past };
    expect(() => Folder.parse(request)).toThrow(/createdAt.*updatedAt.*deletedAt/s);
  });

  test('Timestamped gives a new row one time for both, though the clock moves between them', async () => {
    // The getter runs between the two defaults.
    const folder = new Folder({
      get updatedAt(): undefined {
        const seen = Date.now();
        while (Date.now() === seen);
        return undefined;
      },
    });
    expect(folder.updatedAt).toEqual(folder.createdAt);
    expect(folder.updatedAt).not.toBe(folder.createdAt);
    await folder.save();
    expect(new Folder({ createdAt: new Date(0) }).updatedAt > folder.createdAt).toBe(true);
  });

  test('an instance can be deleted, restored and deleted for good', async () => {
    const note = await Note.objects.create({ text: 'a' });
    await note.delete();
    const { deletedAt } = note;
    await note.delete();
    expect(deletedAt).toBeInstanceOf(Date);
    expect([await Note.objects.count(), await Note.objects.onlyDeleted().valuesList('deletedAt')]).toEqual([
      0,
      [deletedAt],
    ]);
    await note.restore();
    expect(await Note.objects.count()).toBe(1);
    await note.hardDelete();
    expect(await Note.objects.unscoped().count()).toBe(0);
  });

  test('a delete that is rolled back or refused is not carried out by the next save', async () => {
    const note = await Note.objects.create({ text: 'a' });
    note.text = 'b';
    await db.transaction(() => note.delete(), { rollback: true });
    expect(note.changes()).toEqual({ text: { from: 'a', to: 'b' } });
    for (const signal of [Note.signals.preSave, Note.signals.postDelete]) {
      const disconnect = signal.connect(() => Promise.reject(new Error('keep it')));
      await expect(note.delete().finally(disconnect)).rejects.toThrow('keep it');
      expect(note.deletedAt).toBeNull();
    }
    await note.save();
    expect(await Note.objects.valuesList('text')).toEqual(['b']);
  });

  test('a QuerySet can be deleted and restored, and needs a condition or `all`', async () => {
    await Note.objects.bulkCreate([{ text: 'a' }, { text: 'b' }, { text: 'c' }]);
    for (const call of ['delete', 'restore', 'hardDelete'] as const)
      await expect(Note.objects[call]()).rejects.toThrow('{ all: true }');
    expect(await Note.objects.limit(2).delete({ all: true })).toBe(2);
    expect(await Note.objects.filter({ text__in: ['a', 'c'] }).restore()).toBe(1);
    expect(await Note.objects.valuesList('text')).toEqual(['a', 'c']);
    expect(await Note.objects.filter({ text__in: ['a', 'b'] }).hardDelete()).toBe(1);
    expect(await Note.objects.withDeleted().valuesList('text')).toEqual(['b', 'c']);
  });

  test('asking for deleted rows does not lift the model’s own default scope', async () => {
    const deletedAt = new Date();
    await Note.objects.bulkCreate([
      { text: 'mine', deletedAt },
      { text: 'theirs', tenant: 2, deletedAt },
    ]);
    expect(await Note.objects.withDeleted().valuesList('text')).toEqual(['mine']);
    expect(await Note.objects.onlyDeleted().valuesList('text')).toEqual(['mine']);
    expect(await Note.objects.valuesList('text')).toEqual([]);
    await expect(Note.objects.withDeleted().hardDelete()).rejects.toThrow(/no condition/);
    expect(await Note.objects.withDeleted().unscoped('tenant').count()).toBe(2);
    expect(await Note.objects.unscoped('tenant').count()).toBe(0);
    expect(() => Note.objects.unscoped('tenent')).toThrow(/Did you mean 'tenant'/);
    expect(await Note.objects.restore({ all: true })).toBe(1);
    expect(await Note.objects.unscoped().filter({ deletedAt: null }).valuesList('text')).toEqual(['mine']);
  });

  test('deleted rows leave to-many relations, but not forward ones, and come back linked', async () => {
    const folder = await Folder.objects.create({ notes: [{ text: 'a' }, { text: 'b' }] });
    await folder.pinned.set(await folder.notes.all());
    await folder.notes.filter({ text: 'a' }).delete();
    for (const { notes, pinned } of [
      await Folder.objects.selectRelated('notes', 'pinned').get(),
      await Folder.objects.prefetchRelated('notes', 'pinned').get(),
    ])
      expect([...notes.items, ...pinned.items].map(({ text }) => text)).toEqual(['b', 'b']);
    expect(await Folder.objects.filter({ notes__text: 'a' }).exists()).toBe(false);

    await folder.pinned.clear();
    expect(await folder.notes.restore()).toBe(1);
    expect(await folder.pinned.valuesList('text')).toEqual(['a']);

    await folder.delete();
    for (const query of [Note.objects.selectRelated('folder'), Note.objects.prefetchRelated('folder')])
      expect((await query.first())?.folder?.deletedAt).toBeInstanceOf(Date);
  });
});
