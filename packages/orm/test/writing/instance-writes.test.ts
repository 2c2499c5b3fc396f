import { describe, expect, test } from '@jest/globals';
import {
  CheckViolationError,
  F,
  ForeignKeyViolationError,
  type IntegrityError,
  NotNullViolationError,
  QueryDefinitionError,
  StaleInstanceError,
  UniqueViolationError,
  ValidationError,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { allowFarIds } from '../../../../test/support/vendor-sql.js';
import { openLibrary, times } from './library.js';

describe.each(backends)('$name', (backend) => {
  const { db, Author, Book, Tag, Page, Seat, sent } = openLibrary(backend);
  test('two copies of a row each write only what they changed', async () => {
    const { id } = await Book.objects.create({ title: 'a' });
    const [one, other] = [await Book.objects.get({ id }), await Book.objects.get({ id })];
    one.title = 'b';
    other.stock = 3;
    expect(one.changes()).toEqual({ title: { from: 'a', to: 'b' } });
    await one.save();
    await other.save();
    expect(await Book.objects.values('title', 'stock')).toEqual([{ title: 'b', stock: 3 }]);
  });

  test('a save with nothing new sends nothing', async () => {
    const book = await Book.objects.create({ title: 'a' });
    expect(await sent(() => book.save())).toEqual([]);
    expect(await sent(() => Object.assign(book, { price: '1.5' }).save())).toEqual([]);
    expect(book.price).toBe('1.50');
  });

  test('fields that were left out, or not given, keep their stored values', async () => {
    await Book.objects.create({ title: 'a', stock: 3 });
    const book = await Book.objects.fields('title').get();
    book.title = 'b';
    await book.save();
    expect(await Book.objects.values('title', 'stock')).toEqual([{ title: 'b', stock: 3 }]);

    const ann = await Author.objects.create({ name: 'Ann', active: false });
    await ann.update({ name: 'n', active: undefined });
    await Author.objects.filter({ id: ann.id }).update({ name: 'm' });
    expect(await Author.objects.values('name', 'active')).toEqual([{ name: 'm', active: false }]);
  });

  test('the check across fields sees those that were left out', async () => {
    await Seat.objects.create({ row: 1, place: 1 });
    const seat = await Seat.objects.fields('from').get();
    await expect(seat.update({ from: 11 })).rejects.toThrow('ends before it starts');
    await seat.update({ from: 10 });
    expect(await Seat.objects.values('from', 'to')).toEqual([{ from: 10, to: 10 }]);
  });

  test('a refused update leaves the instance as it was', async () => {
    const book = await Book.objects.create({ title: 'a' });
    await expect(book.update({ title: 'b', stock: -1 })).rejects.toThrow(ValidationError);
    await expect(book.update({ titel: 'b' } as object)).rejects.toThrow("'title'");
    expect([book.title, book.changes()]).toEqual(['a', {}]);
  });

  test('a changed key moves the row, and no other', async () => {
    const [seat] = await Seat.objects.bulkCreate(times(2, (place) => ({ row: 1, place })));
    await seat?.update({ row: 2 });
    await seat?.update({ holder: 'Ann' });
    expect(await Seat.objects.values('row', 'place', 'holder')).toEqual([
      { row: 1, place: 1, holder: null },
      { row: 2, place: 0, holder: 'Ann' },
    ]);
  });

  test('an instance whose row is gone is stale', async () => {
    const book = await Book.objects.create({ title: 'a' });
    const copy = await Book.objects.get();
    await copy.delete();
    for (const write of [() => book.update({ title: 'b' }), () => book.delete(), () => copy.save()])
      await expect(write()).rejects.toThrow(StaleInstanceError);
    await expect(new Book({ title: 'a' }).delete()).rejects.toThrow(QueryDefinitionError);
    expect(await Book.objects.count()).toBe(0);
  });

  test('every kind of update moves the version and applies onUpdate', async () => {
    const [page, other] = await Page.objects.bulkCreate([{ slug: 'a' }, { slug: 'b' }]);
    if (!page || !other) throw new Error('Two pages were expected.');
    const writes = [
      () => page.update({ title: 'saved' }),
      () => page.update({ views: F('views').add(1) }),
      () => Page.objects.bulkUpdate([page, other].map((one) => Object.assign(one, { title: 'bulk' }))),
      () => Page.objects.filter({ slug: 'a' }).update({ title: 'query' }),
      () => Page.objects.bulkCreate([{ slug: 'a', title: 'upsert' }], { onConflict: 'update' }),
    ];
    let last = await Page.objects.get({ slug: 'a' });
    for (const write of writes) {
      await write();
      const now = await Page.objects.get({ slug: 'a' });
      expect(now.version).toBe(last.version + 1);
      expect(now.touched).toBeGreaterThan(last.touched);
      last = now;
    }
    expect(page).toMatchObject({ version: 4, touched: 3, views: 8 });
    await expect(page.update({ title: 'late' })).rejects.toThrow(StaleInstanceError);
    await expect(page.delete()).rejects.toThrow(StaleInstanceError);
  });

  test('of rivals with one version exactly one wins', async () => {
    await Author.objects.create({ name: 'Ann' });
    const copies = await Promise.all(times(8, () => Author.objects.get()));
    const results = await Promise.allSettled(copies.map((copy, at) => copy.update({ name: `n${at}` })));
    const winner = results.findIndex(({ status }) => status === 'fulfilled');
    const errors = results.flatMap((result) => (result.status === 'rejected' ? [result.reason.name] : []));
    expect(errors).toEqual(times(7, () => 'StaleInstanceError'));
    expect(await Author.objects.values('name', 'version')).toEqual([{ name: `n${winner}`, version: 2 }]);
  });

  test('a version that a client sends back is the one compared', async () => {
    const ann = await (await Author.objects.create({ name: 'Ann' })).update({ name: 'Anna' });
    await expect(Object.assign(ann, { name: 'x', version: 1 }).save()).rejects.toThrow(StaleInstanceError);
    await expect(Object.assign(ann, { version: Number.NaN }).save()).rejects.toThrow(ValidationError);
    expect((await Object.assign(ann, { version: 2 }).save()).version).toBe(3);
  });

  test('F expressions lose no increment, and their results are validated', async () => {
    const book = await Book.objects.create({ title: 'a' });
    const copies = await Promise.all(times(10, () => Book.objects.get()));
    await Promise.all(copies.map((copy) => copy.update({ stock: F('stock').add(1) })));
    expect(copies.map(({ stock }) => stock).sort((a, b) => a - b)).toEqual(times(10, (at) => at + 1));
    for (const stock of [
      F('stock').sub(11),
      F('stock').add(2147483647),
      F('stock').div(0),
      F('stock').mul(0.5),
    ]) {
      await expect(book.update({ stock })).rejects.toThrow(ValidationError);
      await expect(Book.objects.update({ stock }, { all: true })).rejects.toThrow(ValidationError);
    }
    await book.update({ price: F('price').mul(F('stock')) });
    expect([book.price, book.changes()]).toEqual(['15.00', {}]);
    expect(await Book.objects.valuesList('stock')).toEqual([10]);

    const seat = await Seat.objects.create({ row: 1, place: 1 });
    await expect(seat.update({ from: F('to').add(1) })).rejects.toThrow('ends before it starts');
    expect([seat.from, await Seat.objects.valuesList('from')]).toEqual([0, [0]]);
  });

  test('writes of one instance at once take turns', async () => {
    const page = new Page({ slug: 'a' });
    await Promise.all([page.save(), page.save(), page.update({ title: 'b' })]);
    await Promise.all([page.update({ views: F('views').add(1) }), page.update({ views: 7 })]);
    expect(await Page.objects.values('title', 'views', 'version')).toEqual([
      { title: 'b', views: 7, version: 4 },
    ]);
    await Promise.all([page.update({ title: 'c' }), page.delete()]);
    expect(await Page.objects.count()).toBe(0);
  });

  test('what is assigned during a save is kept for the next', async () => {
    const page = new Page({ slug: 'a' });
    const saving = page.save();
    page.title = 'later';
    page.views = 1;
    await saving;
    expect(page.changes()).toEqual({ title: { from: 'untitled', to: 'later' }, views: { from: 7, to: 1 } });
  });

  test('a rollback makes instances unsaved again', async () => {
    const kept = await Page.objects.create({ slug: 'kept' });
    const doomed = await Page.objects.create({ slug: 'doomed' });
    const fresh = times(3, (at) => new Page({ slug: `new ${at}` }));
    const work = async (): Promise<void> => {
      await Page.objects.bulkCreate(fresh.slice(1));
      await db.transaction(() => fresh[0]?.save());
      await fresh[0]?.update({ title: 'twice' });
      await kept.update({ title: 'changed' });
      await doomed.delete();
    };
    await db.transaction(work, { rollback: true });
    for (const page of fresh)
      expect(page).toMatchObject({ id: undefined, views: undefined, version: 1, touched: 0 });
    expect([kept.version, kept.changes()]).toEqual([1, { title: { from: 'untitled', to: 'changed' } }]);
    await work();
    expect(await Page.objects.orderBy('slug').valuesList('title')).toEqual([
      'changed',
      'twice',
      'untitled',
      'untitled',
    ]);
  });

  test('an explicit id moves the sequence forward and never back', async () => {
    const idOf = async (id?: number): Promise<number> => (await Tag.objects.create({ id, name: 't' })).id;
    expect([
      await idOf(1),
      await idOf(),
      await idOf(50),
      await idOf(10),
      await idOf(-1),
      await idOf(),
    ]).toEqual([1, 2, 50, 10, -1, 51]);
    await allowFarIds(backend, db, 'tags');
    await db.transaction(() => idOf(1_000_000));
    const mixed = await Tag.objects.bulkCreate([{ name: 't' }, { id: 1_000_001, name: 't' }]);
    expect(mixed.map(({ id }) => id)).toEqual([1_000_002, 1_000_001]);
    await mixed[0]?.update({ id: 2_000_000 });
    expect(await idOf()).toBe(2_000_001);
    await Tag.objects.filter({ id: 1 }).update({ id: F('id').add(3_000_000) });
    expect(await idOf()).toBe(3_000_002);
  });

  test('explicit and generated ids at once never collide', async () => {
    const create = (at: number) =>
      Tag.objects.create({ id: at % 2 ? (50 - at) * 6000 : undefined, name: 't' });
    const tags = await Promise.all(
      times(40, (at) => (at % 3 ? create(at) : db.transaction(() => create(at)))),
    );
    expect((await create(0)).id).toBeGreaterThan(Math.max(...tags.map(({ id }) => id)));
  });

  test('a broken constraint names its model and fields, and no value', async () => {
    const ann = await Author.objects.create({ name: 'hunter2' });
    await Book.objects.create({ title: 'hunter2', author: ann });
    await Book.objects.create({ title: 'hunter2' });
    await Seat.objects.create({ row: 4242, place: 4242, holder: 'hunter2' });
    const cases = [
      [() => Author.objects.create({ name: 'hunter2' }), UniqueViolationError, 'Author', ['name']],
      [() => Seat.objects.create({ row: 4242, place: 4242 }), UniqueViolationError, 'Seat', ['row', 'place']],
      [
        () => Seat.objects.create({ row: 1, place: 1, holder: 'hunter2' }),
        UniqueViolationError,
        'Seat',
        ['holder'],
      ],
      [
        () => Book.objects.create({ title: 'a', authorId: 4242 }),
        ForeignKeyViolationError,
        'Book',
        ['authorId'],
      ],
      [() => ann.delete(), ForeignKeyViolationError, 'Book', ['authorId']],
      [() => Book.objects.create({ title: '', stock: 4242 }), CheckViolationError, 'Book', []],
      [() => db.raw('update books set stock = null'), NotNullViolationError, 'Book', ['stock']],
    ] as const;
    for (const [write, kind, model, fields] of cases) {
      const error = (await rejection(write())) as IntegrityError;
      expect(error).toBeInstanceOf(kind);
      expect([error.name, error.model, error.fields]).toEqual([kind.name, model, fields]);
      expect(error.cause).toBeDefined();
      expect(error.message).not.toMatch(/hunter2|4242/);
    }
  });
});
