import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  and,
  count,
  createDatabase,
  DatabaseError,
  defineModel,
  F,
  field,
  not,
  or,
  QueryDefinitionError,
  SoftDeletable,
  sql,
  sum,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { defineLibrary, ids } from './library.js';

const UUID = '0a1b2c3d-0000-4000-8000-00000000000f';

describe.each(backends)('filters on $name', (backend) => {
  const sent: string[] = [];
  const db = backend.open({ onQuery: ({ sql }) => sent.push(sql) });
  const { Author, Book, Tag } = defineLibrary(db);
  const nullable = { nullable: true } as const;
  const Thing = defineModel('Thing', {
    database: db,
    orderBy: 'id',
    fields: {
      id: field.id(),
      name: field.string(nullable),
      org: field.integer(nullable),
      a: field.boolean(nullable),
      b: field.boolean(nullable),
      big: field.bigInteger(nullable),
      price: field.decimal({ ...nullable, precision: 8, scale: 2 }),
      at: field.dateTime(nullable),
      day: field.date(nullable),
      key: field.uuid(nullable),
      bytes: field.binary(nullable),
      data: field.json(nullable),
      words: field.array(field.string(), nullable),
    },
  });
  let tenant = 1;
  const Shop = defineModel('Shop', {
    database: db,
    schema: backend.schema('odd "one"'),
    table: 't1',
    orderBy: 'id',
    fields: { id: field.id(), tenant: field.integer(), name: field.text({ column: 'order' }) },
    defaultScope: (query) => query.filter({ tenant }),
    scopes: {
      named: (query, name: string) => query.filter({ name }),
      names: (query) => query.valuesList('name'),
    },
  });
  const Ware = defineModel('Ware', {
    extends: SoftDeletable,
    database: db,
    table: backend.supports('schema') ? 't1' : 't2',
    orderBy: '-id',
    fields: { id: field.id(), shop: field.foreignKey(Shop) },
  });
  const Stall = defineModel('Stall', {
    database: db,
    fields: { id: field.id() },
    defaultScope: (query) =>
      query.filter({ fruits__isnull: false, id__in: Stall.objects.filter({ id__gt: 0 }) }),
  });
  const Fruit = defineModel('Fruit', {
    database: db,
    fields: { id: field.id(), ripe: field.boolean(), stall: field.foreignKey(Stall) },
    defaultScope: (query) => query.filter({ ripe: true, stall__fruits__isnull: false }),
  });
  const authors = Author.objects.orderBy('id');

  beforeAll(async () => {
    await db.createTables();
    await Thing.objects.bulkCreate([
      {
        name: 'a_c',
        org: 2,
        a: false,
        b: true,
        big: 2n ** 62n + 1n,
        price: '1.50',
        at: new Date(1000),
        data: { k: [1, 2] },
        words: ['x', 'y,"'],
      },
      {
        name: 'abc',
        org: 0,
        big: 2n ** 62n,
        price: '10',
        day: '2024-03-10',
        key: UUID,
        data: '42',
        words: [],
      },
      { name: '5%', bytes: new Uint8Array([0, 92]), data: 42, words: ['NULL'] },
      { name: 'x\\' },
      { name: '' },
      {},
    ]);
    await Author.objects.bulkCreate([
      { name: 'Ann', rank: 1 },
      { name: 'Bo', rank: 2, mentorId: 1 },
      { name: 'Cy' },
    ]);
    await Book.objects.bulkCreate([
      { name: 'x', rank: 1990, authorId: 1 },
      { name: 'y', rank: 2000, authorId: 1 },
      { name: 'Ann', authorId: 2 },
      { name: 'z' },
    ]);
    await Shop.objects.bulkCreate([
      { tenant: 1, name: 'p' },
      { tenant: 1, name: 'q' },
      { tenant: 2, name: 'r' },
    ]);
    await Ware.objects.bulkCreate([{ shopId: 1 }, { shopId: 1 }, { shopId: 2 }, { shopId: 3 }]);
    await Ware.objects.filter({ id: 3 }).delete();
  });

  test.each([
    [{ name__iexact: 'A_C' }, [1]],
    [{ name__contains: '%' }, [3]],
    [{ name__icontains: '_' }, [1]],
    [{ name__endswith: '\\' }, [4]],
    [{ name__startswith: 'A' }, []],
    [{ name__regex: '^a.c$' }, [1, 2]],
    [{ name__in: ['x\\', '', 'NULL', '{"a_c"}'] }, [4, 5]],
    [{ name__in: ['abc', null] }, [2, 6]],
    [{ name: '' }, [5]],
    [{ name: null }, [6]],
    [{ name__ne: 'abc' }, [1, 3, 4, 5, 6]],
    [{ org: 0 }, [2]],
    [{ org: '2' }, [1]],
    [{ org__isnull: 'false' }, [1, 2]],
    [{ a: false }, [1]],
    [{ b__in: ['true'] }, [1]],
    [{ pk__in: [] }, []],
    [{ pk__range: [2, 3] }, [2, 3]],
    [{ big__gt: 2n ** 62n }, [1]],
    [{ big__in: [String(2n ** 62n)] }, [2]],
    [{ price: 1.5 }, [1]],
    [{ price: '1.499' }, []],
    [{ price__gt: '9' }, [2]],
    [{ price__lt: F('org') }, [1]],
    [{ at: '1970-01-01T01:00:01+01:00' }, [1]],
    [{ at__in: [new Date(1000)] }, [1]],
    [{ day__range: ['2024-03-10', '2024-03-10'] }, [2]],
    [{ key: UUID.toUpperCase() }, [2]],
    [{ key__startswith: '0a1b' }, [2]],
    [{ bytes__in: [new Uint8Array([0, 92])] }, [3]],
    [{ data: '42' }, [2]],
    [{ data: 42 }, [3]],
    [{ data: { gt: '' } }, []],
    [{ data__in: ['42', { k: [1, 2] }] }, [1, 2]],
    [{ data__contains: { k: [2] } }, [1]],
    [{ words: [] }, [2]],
    [{ words__contains: ['y,"', 'x'] }, [1]],
    [{ words__contains: [] }, [1, 2, 3]],
    [{ words__overlap: ['NULL', 'x'] }, [1, 3]],
  ])('%p picks %j, and exclude the others', async (where, picked) => {
    expect(await Thing.objects.filter(where).valuesList('id')).toEqual(picked);
    expect(await Thing.objects.exclude(where).valuesList('id')).toEqual(
      [1, 2, 3, 4, 5, 6].filter((id) => !picked.includes(id)),
    );
  });

  test('null takes the NULL row only, in reads and in writes', async () => {
    const query = Thing.objects.filter({ name: null });
    await db.transaction(
      async () => {
        expect([ids(await query.all()), await query.count(), await query.update({ org: 9 })]).toEqual([
          [6],
          1,
          1,
        ]);
        expect(await Thing.objects.filter({ org: 9 }).valuesList('id')).toEqual([6]);
        expect(await query.delete()).toBe(1);
        expect(await Thing.objects.valuesList('id')).toEqual([1, 2, 3, 4, 5]);
      },
      { rollback: true },
    );
  });

  test('in takes 100,000 values, and two excludes both apply', async () => {
    const even = Array.from({ length: 100_000 }, (_, at) => at * 2);
    expect(await Thing.objects.filter({ id__in: even }).valuesList('id')).toEqual([2, 4, 6]);
    expect(await Thing.objects.exclude({ org: 2 }).exclude({ name: 'abc' }).valuesList('id')).toEqual([
      3, 4, 5, 6,
    ]);
  });

  test('keys in one call hold for one child, and a filter neither repeats parents nor trims children', async () => {
    expect(await authors.filter({ books__name: 'x', books__rank: 2000 }).count()).toBe(0);
    expect(await authors.filter({ books__name: 'x' }, { books__rank: 2000 }).count()).toBe(0);
    expect(
      await authors.filter({ books__name: 'x' }).filter({ books__rank: 2000 }).valuesList('name'),
    ).toEqual(['Ann']);
    expect(await authors.filter({ books__rank__gt: 0 }).valuesList('name')).toEqual(['Ann']);
    expect(ids((await authors.selectRelated('books').get({ books__name: 'x' })).books.items)).toEqual([1, 2]);
  });

  test('only a test for NULL matches a parent with no children', async () => {
    expect(await authors.filter({ books__isnull: true }).valuesList('name')).toEqual(['Cy']);
    expect(await authors.filter({ books__rank: null }).valuesList('name')).toEqual(['Bo', 'Cy']);
    expect(await authors.filter({ books__rank__ne: 5 }).valuesList('name')).toEqual(['Ann', 'Bo']);
    expect(await authors.exclude({ books__name: 'x' }).valuesList('name')).toEqual(['Bo', 'Cy']);
  });

  test('a relation is compared with an instance, a reference or a key', async () => {
    const [ann, book] = [await Author.objects.get({ id: 1 }), await Book.objects.get({ id: 3 })];
    const books = Book.objects.orderBy('id');
    expect(await books.filter({ author: ann }).valuesList('id')).toEqual([1, 2]);
    expect(await books.filter({ author__in: [book.author, null] }).valuesList('id')).toEqual([3, 4]);
    expect(await authors.filter({ books: book }).valuesList('id')).toEqual([2]);
  });

  test('a subquery gives its key or its one field, with its slice and its NULLs', async () => {
    const owners = Book.objects.fields('author');
    expect(await authors.filter({ id__in: owners }).valuesList('id')).toEqual([1, 2]);
    expect(await authors.exclude({ id__in: owners }).valuesList('id')).toEqual([3]);
    expect(
      await authors.filter({ id__in: Author.objects.orderBy('-name').limit(1) }).valuesList('id'),
    ).toEqual([3]);
    expect(await authors.filter({ name__in: Book.objects.fields('name') }).valuesList('id')).toEqual([1]);
    const prolific = Book.objects.groupBy('author').annotate({ n: count() }).filter({ n__gt: 1 });
    expect(await authors.filter({ id__in: prolific }).valuesList('id')).toEqual([1]);
    expect(
      await authors.filter({ books__in: (await authors.get({ id: 2 })).books }).valuesList('id'),
    ).toEqual([2]);
  });

  test('a fragment keeps its or and its comment to itself, and binds its values', async () => {
    expect(await Thing.objects.filter({ org: 1 }, sql`a or b`).count()).toBe(0);
    expect(await Thing.objects.filter(sql`a or b -- note`).filter({ org: 1 }).count()).toBe(0);
    expect(await Thing.objects.exclude(sql`a or b`).count()).toBe(5);
    const bound = Thing.objects.filter(
      sql`at = ${new Date(1000)} and data = ${{ k: [1, 2] }} and name <> ${"'; --"}`,
    );
    expect(await bound.valuesList('id')).toEqual([1]);
    expect(bound.toSQL().sql).not.toContain('--');
  });

  backend.testOn('postgres')('a fragment may be an array', async () => {
    const doubled = Thing.objects.annotate({ both: sql<string[]>`words || words` });
    expect(await doubled.filter({ both__contains: ['x'] }).valuesList('id')).toEqual([1]);
  });

  test("a bare column in a fragment is the model's own, even beside keys on its children", async () => {
    const where = [{ books__id__gt: 0 }, or({ books__rank: -1 }, sql`name = 'Ann'`)] as const;
    expect(await authors.filter(...where).valuesList('name')).toEqual(['Ann']);
    const qualified = or({ wares__id: 0 }, sql`${Shop.table.name} = 'p' and tenant = 1`);
    expect(await Shop.objects.filter({ wares__id__gt: 0 }, qualified).names()).toEqual(['p']);
  });

  test('a default scope is read afresh for each query, and lifted by unscoped()', async () => {
    expect([await Shop.objects.names(), await Shop.objects.named('r').count()]).toEqual([['p', 'q'], 0]);
    expect(await Shop.objects.named('r').unscoped().count()).toBe(1);
    tenant = 2;
    const names = await Shop.objects.names();
    tenant = 1;
    expect(names).toEqual(['r']);
  });

  test('a default scope applies to every to-many hop, and to no forward one', async () => {
    expect(await Shop.objects.filter({ wares__isnull: true }).names()).toEqual(['q']);
    expect(await Shop.objects.annotate({ n: count('wares') }).valuesList('n')).toEqual([2, 0]);
    expect(await Shop.objects.orderBy('wares__id').valuesList('wares__id')).toEqual([1, 2, null]);
    for (const load of ['selectRelated', 'prefetchRelated'] as const) {
      expect((await Shop.objects[load]('wares').all()).map(({ wares }) => ids(wares.items))).toEqual([
        [2, 1],
        [],
      ]);
      expect((await Ware.objects[load]('shop').get({ shop__name: 'r' })).shop.tenant).toBe(2);
    }
  });

  test('default scopes apply within one another, and end where they meet themselves', async () => {
    await Stall.objects.bulkCreate([{}, {}]);
    await Fruit.objects.bulkCreate([
      { stallId: 1, ripe: true },
      { stallId: 2, ripe: false },
    ]);
    expect([await Stall.objects.valuesList('id'), await Fruit.objects.valuesList('id')]).toEqual([[1], [1]]);
  });

  test('a table in another schema can be locked, grouped and used as a subquery', async () => {
    expect(await db.transaction(() => Shop.objects.filter({ wares__id: 1 }).forUpdate().names())).toEqual([
      'p',
    ]);
    expect(
      await Ware.objects.filter({ shop__in: Shop.objects }).groupBy('shop__name').aggregate({ n: count() }),
    ).toEqual([{ shop__name: 'p', n: 2 }]);
  });

  test('fromQuery takes listed keys in their text forms', async () => {
    const allowed = {
      filter: ['id__in', 'org__range', 'b', 'words__overlap', 'name'],
      orderBy: ['id'],
      ignore: ['page'],
    } as const;
    const read = (input: Parameters<typeof Thing.objects.fromQuery>[0]) =>
      Thing.objects.fromQuery(input, allowed).valuesList('id');
    expect(await read(new URLSearchParams('id__in=1,2,4&orderBy=-id&page=3'))).toEqual([4, 2, 1]);
    expect(await read(new URLSearchParams('id__in=1&id__in=3'))).toEqual([1, 3]);
    expect(await read({ org__range: '0,2', b: 'true', name: undefined })).toEqual([1]);
    expect(await read(new Map([['words__overlap', 'x,z']]))).toEqual([1]);
    expect(await read({ id__in: '' })).toEqual([]);
  });

  test('letters beyond ASCII are matched without case', () =>
    db.transaction(
      async () => {
        await Thing.objects.create({ name: 'Émile Ж' });
        expect(await Thing.objects.filter({ name__iexact: 'émile ж', name__icontains: 'ж' }).count()).toBe(1);
      },
      { rollback: true },
    ));

  test('a bad regular expression is an error of the database', async () => {
    expect(await rejection(Thing.objects.filter({ name__regex: '(' }).all())).toBeInstanceOf(DatabaseError);
  });

  const elsewhereUrl = backend.url();
  const elsewhere = createDatabase(elsewhereUrl);
  // biome-ignore lint/suspicious/noExplicitAny: these calls are wrong on purpose
  test.each<[RegExp, (books: any) => unknown]>([
    [/'authorId' is undefined/, (books) => books.filter({ authorId: undefined }).delete()],
    [/'name' is undefined/, (books) => books.filter(or({ id: 1 }, { name: undefined })).delete()],
    [/'id__in' is undefined/, (books) => books.filter({ id__in: undefined }).delete()],
    [/'id__in' cannot take undefined/, (books) => books.filter({ id__in: [1, undefined] }).all()],
    [/cannot be undefined/, (books) => books.get(undefined)],
    [/'name' must be a string/, (books) => books.get({ name: JSON.parse('{"gt":""}') })],
    [/'id' must be a whole number/, (books) => books.get({ id: [1] })],
    [/'id' must be from/, (books) => books.get({ id: 2 ** 31 })],
    [/'name__contains' must not hold a NUL/, (books) => books.get({ name__contains: '\0' })],
    [/'rank__gt' cannot take null/, (books) => books.get({ rank__gt: null })],
    [/needs two values/, (books) => books.get({ rank__range: [1] })],
    [/no field 'id; drop table t'/, (books) => books.orderBy('id; drop table t').all()],
    [/no field '1 \+ 1'/, (books) => books.aggregate({ total: sum('1 + 1') })],
    [/Author has no field 'nmae'.*Did you mean 'name'/, (books) => books.get({ author__nmae: 'x' })],
    [/Did you mean 'icontains'/, (books) => books.get({ name__icontain: 'x' })],
    [/no field 'constructor'/, (books) => books.get({ constructor: 1 })],
    [/no relation 'toString'/, (books) => books.selectRelated('toString').all()],
    [/no field ''/, (books) => books.get(JSON.parse('{"__proto__":1}'))],
    [/cannot use 'contains' on/, (books) => books.get({ rank__contains: '1' })],
    [/cannot be compared with/, (books) => books.get({ name: F('rank') })],
    [/needs a number/, (books) => books.get({ rank: F('name').add(1) })],
    [/finite number/, (books) => books.get({ rank: F('id').add('1; --') })],
    [/fit in 64 bits/, (books) => books.get({ rank: F('id').add(2n ** 63n) })],
    [/not saved/, (books) => books.get({ author: new Author({}) })],
    [/'author' needs an instance or a key of Author/, (books) => books.get({ author: new Tag({ id: 1 }) })],
    [/keys of Author, not of Tag/, (books) => books.get({ author__in: Tag.objects })],
    [/subquery of one value/, (books) => books.get({ id__in: books.fields('id', 'rank') })],
    [/another database/, (books) => books.get({ id__in: books.using(elsewhere) })],
    [
      /another database/,
      (books) => books.get({ author__rank__in: defineLibrary(createDatabase(elsewhereUrl)).Tag.objects }),
    ],
    [/empty condition/, (books) => books.exclude({}).delete()],
    [/needs a condition/, (books) => books.exclude().delete()],
    [/empty condition/, (books) => books.filter(or({ id: 1 }, {})).delete()],
    [/empty condition/, (books) => books.filter(not(and({}))).delete()],
    [/at least one condition/, (books) => books.filter(or()).delete()],
    [/holds undefined/, (books) => books.filter(sql`id > 0 ${undefined}`).delete()],
    [/Book: The limit must be/, (books) => books.limit(-1).all()],
    [/Book: The offset must be/, (books) => books.offset('1').all()],
    [/true or false/, (books) => books.forUpdate({ skipLocked: 'false' }).all()],
    [/is taken/, (books) => books.annotate({ name: count('tags') }).all()],
    [/is taken/, (books) => books.groupBy('rank').aggregate({ rank: count() })],
    [/use aggregate\(\)/, (books) => books.annotate({ n: count() }).all()],
    [/no single value/, (books) => books.groupBy('rank').orderBy(F('id').add(1)).all()],
    [
      /no single value/,
      (books) => books.groupBy('rank').annotate({ n: count() }).exclude({ n: 1, id: 1 }).all(),
    ],
    [/ordered only by themselves/, (books) => books.distinct().orderBy('id').values('rank')],
    [/would multiply/, (books) => books.values('tags__name', 'author__books__name')],
    [
      /'author__mentor__name' narrows/,
      (books) => books.prefetchRelated('author').fields('author__mentor__name').all(),
    ],
    [
      /cannot use groupBy, forUpdate, using/,
      (books) => books.prefetchRelated('tags', (tags) => tags.using(elsewhere)).all(),
    ],
    [
      /'name__regex' is not allowed/,
      (books) => books.fromQuery({ name__regex: '.' }, { filter: ['name'] }).all(),
    ],
    [/'rank' is not allowed/, (books) => books.fromQuery({ orderBy: 'id,-rank' }, { orderBy: ['id'] }).all()],
    [/'name' must be a string/, (books) => books.fromQuery({ name: { ne: '' } }, { filter: ['name'] }).all()],
    [/no field 'nmae'/, (books) => books.fromQuery({}, { filter: ['nmae'] }).all()],
    [/takes an object/, (books) => books.fromQuery('name=x', { filter: ['name'] }).all()],
  ])('refuses with %s, and sends nothing', async (message, run) => {
    sent.length = 0;
    const error = await rejection((async () => run(Book.objects))());
    expect(error.message).toMatch(message);
    expect(error).toBeInstanceOf(QueryDefinitionError);
    expect(sent).toEqual([]);
  });
});
