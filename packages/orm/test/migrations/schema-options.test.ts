import { beforeAll, describe, expect, test } from '@jest/globals';
import { createDatabase, createModelFactory, F, field, index, sql, sum, unique } from 'modelsmith';
import { backends, postgresBackends } from '../../../../test/support/backends.js';
import { tablesIn } from '../../../../test/support/vendor-sql.js';
import { catalogOf } from './catalog.js';

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  const define = createModelFactory({ database: db });
  const Nest = define('Nest', {
    fields: {
      id: field.id(),
      code: field.string({ sqlType: 'varchar(3)', comment: 'As painted on it' }),
      weight: field.float({ nullable: true }),
      double: field.float({ generatedAs: sql`${F('weight')} * ${2}`, nullable: true }),
    },
    constraints: [unique(F('code').lower()), index('-weight', 'code')],
  });
  const wasp = (name: string, options: object) =>
    define(name, {
      fields: { id: field.id(), nest: field.foreignKey(Nest, { relatedName: false, ...options }) },
    });
  const Wasp = wasp('Wasp', { onKeyUpdate: 'cascade', constraintName: 'home' });
  const Early = backend.supports('deferrableKey') && wasp('Early', { deferrable: true });
  const Stray = backend.supports('setDefault') && wasp('Stray', { serverDefault: 1, onDelete: 'setDefault' });
  define('Theirs', { table: 'theirs', managed: false, fields: { id: field.id() } });
  beforeAll(async () => {
    await db.createTables();
    await Nest.objects.create({ code: 'abc', weight: 1.5 });
  });

  test('a generated column and a unique expression hold, and an unmanaged table is not made', async () => {
    expect(await Nest.objects.filter({ double: 3 }).valuesList('code')).toEqual(['abc']);
    await expect(Nest.objects.create({ code: 'ABC' })).rejects.toMatchObject({ code: '23505' });
    expect(await tablesIn(backend, db)).not.toContain('theirs');
  });

  test('a foreign key has its own name, and follows its target', async () => {
    await expect(Wasp.objects.create({ nestId: 50 })).rejects.toMatchObject({ constraint: 'home' });
    const made = await Wasp.objects.create({ nest: await Nest.objects.create({ id: 50, code: 'old' }) });
    await db.raw('update nests set id = 51 where id = 50');
    expect((await made.load()).nestId).toBe(51);
  });

  backend.testWith('deferrableKey')('a deferrable key is checked at the commit', async () => {
    await db.transaction(async () => {
      await Early.objects.create({ nestId: 60 });
      await Nest.objects.create({ id: 60, code: 'new' });
    });
    await expect(db.transaction(() => Early.objects.create({ nestId: 61 }))).rejects.toMatchObject({
      code: '23503',
    });
    expect(await Early.objects.valuesList('nestId')).toEqual([60]);
  });

  backend.testWith('setDefault')("'setDefault' moves a row to the default's target", async () => {
    const stray = await Stray.objects.create({ nest: await Nest.objects.create({ id: 70, code: 'xyz' }) });
    await Nest.objects.filter({ id: 70 }).delete();
    expect((await stray.load()).nestId).toBe(1);
  });
});

describe.each(postgresBackends)('every option at once, on $name', (backend) => {
  const db = backend.open();
  const define = createModelFactory({ database: db });
  const Hive = define('Hive', {
    schema: 'farm',
    primaryKeyName: 'hive_pk',
    fields: {
      id: field.id({ identity: 'always' }),
      ticket: field.bigInteger({ identity: true }),
      code: field.string({ sqlType: 'char(3)', collation: 'C' }),
      name: field.string({ serverDefault: 'new' }),
      weight: field.float({ sqlType: 'real', nullable: true }),
      double: field.float({ generatedAs: sql`${F('weight')} * ${2}`, nullable: true }),
      built: field.dateTime({ precision: 0, nullable: true }),
      moods: field.array(field.string({ choices: ['calm', 'cross'], enum: 'mood' }), { default: [] }),
    },
    constraints: [
      unique(F('code').lower()),
      index('-built', F('name').length().desc({ nulls: 'last' }), sql`weight + 1`, {
        name: 'newest',
        include: ['code'],
      }),
      index('name', { search: 'english' }),
    ],
  });
  define('Bee', {
    fields: {
      id: field.id(),
      hive: field.foreignKey(Hive, {
        serverDefault: 1,
        onDelete: 'setDefault',
        onKeyUpdate: 'cascade',
        deferrable: true,
        constraintName: 'home',
      }),
    },
  });
  define('Theirs', { managed: false, fields: { id: field.id() } });
  beforeAll(() => db.createTables());

  test('createTables makes what the options say, and no unmanaged table', async () => {
    const catalog = (await catalogOf(db)).join('\n');
    for (const part of [
      'farm.hives hive_pk PRIMARY KEY (id)',
      'farm.hives code character(3)',
      'farm.hives built timestamp(0) with time zone',
      'farm.hives moods farm.mood[]',
      'btree (built DESC, char_length((name)::text) DESC NULLS LAST, ((weight + (1)::double precision))) INCLUDE (code)',
      'bees home FOREIGN KEY (hive_id) REFERENCES farm.hives(id) ON UPDATE CASCADE ON DELETE SET DEFAULT DEFERRABLE INITIALLY DEFERRED',
    ]) {
      expect(catalog).toContain(part);
    }
    expect(catalog).not.toContain('theirs');
  });

  test('the database keeps those rules', async () => {
    const first = await Hive.objects.create({ code: 'abc', weight: 1.5, moods: ['cross'] });
    expect(first).toMatchObject({ id: 1, ticket: 1n, double: 3 });
    await expect(Hive.objects.create({ code: 'ABC' })).rejects.toMatchObject({ code: '23505' });
    await expect(Hive.objects.bulkCreate([{ code: 'long' }, { code: 'x' }])).rejects.toMatchObject({
      code: '22001',
    });
  });

  test('an index serves the query that spells the same expression', async () => {
    const plans = await db.transaction(async () => {
      await db.raw('set local enable_seqscan = off');
      return [
        await Hive.objects.filter({ name__search: 'honey' }).explain(),
        await Hive.objects
          .annotate({ lower: F('code').lower() })
          .filter({ lower: 'abc' })
          .explain(),
      ];
    });
    expect(String(plans[0])).toContain('hives_name_english_gin_idx');
    expect(String(plans[1])).toMatch(/hives_\w+_uidx/);
  });

  test('dropTables takes the enums along', async () => {
    await db.dropTables();
    expect(await db.raw("select typname from pg_type where typtype = 'e'")).toEqual([]);
  });
});

describe('a definition is refused', () => {
  const id = field.id();
  const mood = (...choices: string[]) => field.string({ choices, enum: 'mood' });

  test.each([
    [
      /contradicts its 'maxLength'/,
      { fields: { id, a: field.string({ maxLength: 5, sqlType: 'char(3)' }) } },
    ],
    [
      /contradicts its 'scale'/,
      { fields: { id, a: field.decimal({ precision: 8, scale: 2, sqlType: 'numeric(8,3)' }) } },
    ],
    [
      /contradicts its 'precision'/,
      { fields: { id, a: field.dateTime({ precision: 3, sqlType: 'timestamptz' }) } },
    ],
    [
      /contradicts its 'withTimezone'/,
      { fields: { id, a: field.dateTime({ withTimezone: false, sqlType: 'timestamptz' }) } },
    ],
    [/Use field.bigInteger\(\)/, { fields: { id, a: field.integer({ sqlType: 'int8' }) } }],
    [/'precision' to be a whole number from 0 to 6/, { fields: { id, a: field.dateTime({ precision: 7 }) } }],
    [
      /both 'generatedAs' and 'default'/,
      { fields: { id, a: field.integer({ generatedAs: sql`1`, default: 1 }) } },
    ],
    [/needs 'choices'/, { fields: { id, a: field.string({ enum: 'mood' }) } }],
    [/other 'choices' for the enum mood than Car.a/, { fields: { id, a: mood('x'), b: mood('x', 'y') } }],
    [
      /needs a 'serverDefault' for onDelete/,
      { fields: { id, a: field.foreignKey('self', { onDelete: 'setDefault' }) } },
    ],
    [
      /names 'nope', which is not a field/,
      { fields: { id }, constraints: [index('-id', { include: ['nope'] })] },
    ],
    [/not a field|no field/, { fields: { id }, constraints: [index(F('nope').abs())] }],
    [/only its own row/, { fields: { id }, constraints: [index(sum('id'))] }],
    [
      /'deferrable' only on plain fields/,
      { fields: { id }, constraints: [unique('-id', { deferrable: true })] },
    ],
  ])('with %s', async (message, definition) => {
    const db = createDatabase('pglite:memory');
    const create = async (): Promise<void> => {
      createModelFactory({ database: db })('Car', definition);
      await db.createTables();
    };
    await expect(create().finally(() => db.close())).rejects.toMatchObject({
      name: 'ModelDefinitionError',
      message: expect.stringMatching(message),
    });
  });
});
