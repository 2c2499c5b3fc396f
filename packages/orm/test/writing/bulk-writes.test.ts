import { describe, expect, test } from '@jest/globals';
import {
  defineModel,
  field,
  QueryDefinitionError,
  StaleInstanceError,
  sql,
  UniqueViolationError,
  type ValidationError,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { openLibrary, times } from './library.js';

describe.each(backends)('$name', (backend) => {
  const { db, Author, Page, Seat, on, sent } = openLibrary(backend);
  const whole = field.integer();
  const Wide = defineModel('Wide', {
    database: db,
    fields: {
      id: field.id(),
      n: field.integer({ unique: true }),
      a: whole,
      b: whole,
      c: whole,
      d: whole,
      e: whole,
      f: whole,
      g: field.text(),
    },
  });
  const titles = (): Promise<unknown> => Page.objects.orderBy('slug').values('slug', 'title');

  // For MySQL, mysql2 checks each integer against its column, which is slow in Jest's sandbox.
  test('100,000 rows are stored in order, or not at all', async () => {
    const row = (n: number) => ({ n, a: n, b: n, c: n, d: n, e: n, f: n, g: 'g' });
    const rows = times(100_000, row);
    await expect(Wide.objects.bulkCreate(rows.with(-1, row(0)))).rejects.toThrow(UniqueViolationError);
    expect(await Wide.objects.count()).toBe(0);
    const made = await Wide.objects.bulkCreate(rows);
    const first = made[0]?.id ?? 0;
    expect(made.findIndex(({ id, n }, at) => n !== at || id !== first + at)).toBe(-1);
    expect(await Wide.objects.filter(sql`id = n + ${first}`).count()).toBe(100_000);
  }, 180_000);

  test('rows that give different fields each get their own values', async () => {
    const pages = await Page.objects.bulkCreate([
      { slug: 'a' },
      { slug: 'b', views: 1 },
      new Page({ slug: 'c' }),
    ]);
    expect(pages.map(({ slug, views }) => `${slug}${views}`)).toEqual(['a7', 'b1', 'c7']);
    for (const { id, slug } of pages) expect((await Page.objects.get({ id })).slug).toBe(slug);
    await expect(Page.objects.bulkCreate(pages)).rejects.toThrow(QueryDefinitionError);
    expect(await sent(() => Page.objects.bulkCreate([]))).toEqual([]);
  });

  test('faults are reported by position, and a failure leaves instances new', async () => {
    const error = await rejection(
      Page.objects.bulkCreate([{ slug: '\0' }, { slug: 'a' }, { slug: 'b', views: 0.5 }]),
    );
    expect((error as ValidationError).issues.map(({ path }) => path.join())).toEqual(['0,slug', '2,views']);
    const pages = [new Page({ slug: 'a' }), new Page({ slug: 'a', views: 1 })];
    await expect(Page.objects.bulkCreate(pages)).rejects.toThrow(UniqueViolationError);
    expect([pages[0]?.id, await Page.objects.count()]).toEqual([undefined, 0]);
  });

  test('bulkUpdate writes what each instance changed, or nothing if one is stale', async () => {
    const authors = await Author.objects.bulkCreate(times(4, (at) => ({ name: `n${at}` })));
    for (const author of authors.slice(0, 2)) author.name += '!';
    Object.assign(authors[2] ?? {}, { active: false });
    await db.raw("update authors set password = 'other writer'");
    await db.raw('update authors set version = 5 where id = 3');
    await expect(Author.objects.bulkUpdate(authors)).rejects.toThrow(StaleInstanceError);
    expect(await Author.objects.valuesList('name')).toEqual(['n0', 'n1', 'n2', 'n3']);

    await db.raw('update authors set version = 1');
    expect(await Author.objects.bulkUpdate([...authors, ...authors])).toBe(3);
    const rows = await Author.objects.values('name', 'active', 'version', 'password');
    expect(rows.map((row) => Object.values(row).join())).toEqual(
      ['n0!,true,2', 'n1!,true,2', 'n2,false,2', 'n3,true,1'].map((row) => `${row},other writer`),
    );
  });

  test('bulkUpdate refuses new instances and two copies of a row, and takes composite keys', async () => {
    const seats = await Seat.objects.bulkCreate(times(3, (place) => ({ row: 1, place })));
    const copy = await Seat.objects.get({ place: 0 });
    for (const seat of [...seats, copy]) seat.to = 20 + seat.place;
    for (const wrong of [copy, new Seat({ row: 2, place: 0 })])
      await expect(Seat.objects.bulkUpdate([...seats, wrong])).rejects.toThrow(QueryDefinitionError);
    await Seat.objects.bulkUpdate(seats);
    expect(await Seat.objects.valuesList('to')).toEqual([20, 21, 22]);
  });

  test.each([false, true])(
    "'ignore' keeps the first row and returns only new ones (receivers: %s)",
    async (heard) => {
      await Page.objects.create({ slug: 'a', title: 'old' });
      const saved: string[] = [];
      if (heard) on(Page.signals.postSave, ({ instance }) => saved.push(instance.title));
      const rows = [
        { slug: 'a', title: 'ignored' },
        { slug: 'b', title: 'first', views: 1 },
        { slug: 'b', title: 'ignored' },
        { slug: 'c', title: 'last' },
      ];
      const made = await Page.objects.bulkCreate(rows, { onConflict: 'ignore' });
      expect(made.map((page) => ({ ...page }))).toEqual(
        await Page.objects.exclude({ slug: 'a' }).orderBy('slug').values(),
      );
      expect(await Page.objects.orderBy('slug').valuesList('title')).toEqual(['old', 'first', 'last']);
      expect(saved).toEqual(heard ? ['first', 'last'] : []);
    },
  );

  test('an instance that is ignored stays new, without what receivers gave it', async () => {
    await Page.objects.create({ slug: 'a' });
    on(Page.signals.preSave, ({ instance }) => (instance.title += '!'));
    const [taken, free] = [new Page({ slug: 'a', title: 't' }), new Page({ slug: 'b', title: 't' })];
    expect(await Page.objects.bulkCreate([taken, free], { onConflict: 'ignore' })).toEqual([free]);
    expect([taken.id, taken.title, free.title]).toEqual([undefined, 't', 't!']);
  });

  test("'update' overwrites what each row gives, and never with a default", async () => {
    await Page.objects.bulkCreate(['a', 'b', 'c'].map((slug) => ({ slug, title: 'old', views: 1 })));
    const rows = [{ slug: 'a', title: 'new' }, { slug: 'd' }, { slug: 'b', views: 2 }, { slug: 'c' }];
    const made = await Page.objects.bulkCreate(rows, { onConflict: 'update' });
    expect(made.map(({ slug, title, views, version }) => [slug, title, views, version].join())).toEqual([
      'a,new,1,2',
      'd,untitled,7,1',
      'b,old,2,2',
      'c,old,1,2',
    ]);
    for (const page of made)
      expect({ ...page }).toEqual({ ...(await Page.objects.get({ slug: page.slug })) });
  });

  test('a named target and fields limit what is overwritten', async () => {
    await Page.objects.create({ slug: 'a', title: 'old' });
    const rows = [{ slug: 'a', title: 'new', views: 1 }];
    await Page.objects.bulkCreate(rows, { onConflict: { target: ['slug'], update: ['views'] } });
    expect(await Page.objects.bulkCreate(rows, { onConflict: { target: ['slug'], update: [] } })).toEqual([]);
    expect(await Page.objects.values('title', 'views')).toEqual([{ title: 'old', views: 1 }]);
    await expect(Page.objects.bulkCreate(rows, { onConflict: { target: ['id'] } })).rejects.toThrow(
      UniqueViolationError,
    );
    for (const onConflict of ['merge', null, { target: ['slugg'] }, { target: [] }, { fields: [] }])
      await expect(Page.objects.bulkCreate(rows, { onConflict } as object)).rejects.toThrow(
        QueryDefinitionError,
      );
  });

  test('duplicates within one call are applied in order', async () => {
    const rows = [
      { slug: 'a', title: '1' },
      { slug: 'b', title: '2', views: 1 },
      { slug: 'b', title: '3' },
      { slug: 'a', title: '4' },
    ];
    const made = await Page.objects.bulkCreate(rows, { onConflict: 'update' });
    expect(made.map(({ id, title }) => `${id}:${title}`)).toEqual(['1:1', '2:2', '2:3', '1:4']);
    expect(await titles()).toEqual([
      { slug: 'a', title: '4' },
      { slug: 'b', title: '3' },
    ]);
  });

  test('a partial unique index can be the target', async () => {
    await Seat.objects.create({ row: 1, place: 0, holder: 'Ann' });
    const rows = [true, false, false].map((live, at) => ({ row: 2, place: at, holder: 'Ann', live, to: 20 }));
    await Seat.objects.bulkCreate(rows, { onConflict: { target: ['holder'], update: ['to'] } });
    const seats = await Seat.objects.values('row', 'place', 'to');
    expect(seats.map((seat) => Object.values(seat).join())).toEqual(['1,0,20', '2,1,20', '2,2,20']);
  });

  test('an upsert stores what receivers set, and tells them which rows were new', async () => {
    await Page.objects.create({ slug: 'a', title: 'old' });
    const heard: unknown[] = [];
    on(Page.signals.preSave, ({ instance }) => instance.words.push(instance.slug));
    on(Page.signals.postSave, ({ created, changes }) => heard.push([created, Object.keys(changes).join()]));
    await Page.objects.bulkCreate([{ slug: 'a' }, { slug: 'b' }], { onConflict: 'update' });
    expect(await Page.objects.values('title', 'words')).toEqual([
      { title: 'old', words: ['a'] },
      { title: 'untitled', words: ['b'] },
    ]);
    expect(heard).toEqual([
      [false, 'words'],
      [true, 'slug,title,words,touched,version'],
    ]);
  });
});
