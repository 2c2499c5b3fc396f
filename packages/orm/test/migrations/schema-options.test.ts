import { beforeAll, describe, expect, test } from '@jest/globals';
import { createDatabase, createModelFactory, F, field, index, sql, sum, unique } from 'modelsmith';
import { postgresBackends } from '../../../../test/support/backends.js';
import { catalogOf } from './catalog.js';

describe.each(postgresBackends)('$name', (backend) => {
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
  const Bee = define('Bee', {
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

    // The key is checked at the commit, so the bee may come before its hive.
    const bee = await db.transaction(async () => {
      const early = await Bee.objects.create({ hiveId: 70 });
      await Hive.objects.create({ id: 70, code: 'xyz' });
      return early;
    });
    await Hive.objects.filter({ id: 70 }).delete();
    expect((await bee.load()).hiveId).toBe(1);
    expect((await Bee.objects.create({})).hiveId).toBe(1);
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
