import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  CheckViolationError,
  check,
  createDatabase,
  defineModel,
  definePlugin,
  field,
  index,
  UniqueViolationError,
  unique,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { relationsOf } from './loosely.js';

describe.each(backends)('$name', (backend) => {
  interface Models {
    Person: typeof Person;
    Truck2: typeof Truck2;
    Bus2: typeof Bus2;
    Van: typeof Van;
  }
  const db = backend.open<Models>({ hotReload: true });
  const Base = defineModel('Base', {
    abstract: true,
    database: db,
    schema: backend.schema('cars'),
    fields: { id: field.id() },
  });
  const Person = defineModel('Person', { extends: Base, fields: { name: field.text() } });
  const PersonsCar = defineModel('PersonsCar', {
    abstract: true,
    table: 'cars_x_persons',
    fields: { share: field.integer({ default: 1 }) },
  });
  const Car = defineModel('Car', {
    abstract: true,
    extends: Base,
    fields: {
      owner: field.foreignKey(Person, { relatedName: 'owned' }),
      coOwners: field.manyToMany(Person, { through: PersonsCar, relatedName: 'coowned' }),
    },
  });
  const Truck2 = defineModel('Truck2', {
    extends: Car,
    table: 'trucks2',
    fields: { axles: field.integer() },
  });
  const Bus2 = defineModel('Bus2', { extends: Car, table: 'buses2', fields: { seats: field.integer() } });
  const Van = defineModel('Van', {
    extends: Car,
    omit: ['coOwners'],
    fields: { owner: field.foreignKey(Person, { relatedName: 'vans', nullable: true }) },
  });

  const Coded = defineModel('Coded', {
    abstract: true,
    extends: Base,
    fields: { code: field.text(), size: field.integer({ default: 1 }) },
    constraints: [index('code', { unique: true, name: 'code' }), check('sized', 'size > 0')],
  });
  const Left = defineModel('Left', {
    abstract: true,
    extends: Coded,
    constraints: [check('sized', 'size > 5')],
  });
  const Right = defineModel('Right', {
    abstract: true,
    extends: Coded,
    fields: { size: field.integer({ default: 9 }), next: field.foreignKey('self', { nullable: true }) },
    constraints: [unique('size', { where: 'size > 100' })],
  });
  const Crate = defineModel('Crate', { extends: Coded });
  const Barrel = defineModel('Barrel', { extends: Coded });
  const Diamond = defineModel('Diamond', { extends: [Left, Right] });

  beforeAll(() => db.createTables());

  test('each child gets its own reverse sides, link model and link table', async () => {
    expect(relationsOf(Person)).toEqual([
      'owned_trucks2',
      'coowned_trucks2',
      'owned_buses2',
      'coowned_buses2',
      'vans',
    ]);
    expect([Truck2, Bus2].map(({ meta }) => meta.relations.coOwners.through?.name)).toEqual([
      'PersonsCarTruck2',
      'PersonsCarBus2',
    ]);
    const tables = await db.raw(
      backend.pick({
        postgres: `select table_name::text as name, string_agg(column_name, ' ' order by column_name) as columns
        from information_schema.columns where table_name like 'cars%' group by 1 order by 1`,
        sqlite: `select t.name, string_agg(c.name, ' ' order by c.name) as columns
        from sqlite_schema t, pragma_table_info(t.name) c where t.name like 'cars%' group by 1 order by 1`,
        mysql: `select table_name as name, group_concat(column_name order by column_name separator ' ') as "columns"
        from information_schema.columns where table_schema = database() and table_name like 'cars%' group by 1 order by 1`,
      }),
    );
    expect(tables).toEqual([
      { name: 'cars_x_persons_buses2', columns: 'bus2_id person_id share' },
      { name: 'cars_x_persons_trucks2', columns: 'person_id share truck2_id' },
    ]);
  });

  test('siblings keep their rows and links apart', async () => {
    const ann = await Person.objects.create({ name: 'Ann' });
    const truck = await ann.owned_trucks2.create({ axles: 3 });
    const bus = await ann.owned_buses2.create({ seats: 40 });
    await bus.coOwners.add(ann, { through: { share: 30 } });
    expect([truck.id, await truck.coOwners.count(), await ann.vans.count()]).toEqual([bus.id, 0, 0]);
    await ann.coowned_trucks2.add(truck);
    const { coowned_buses2, coowned_trucks2 } = await ann.load('coowned_buses2', 'coowned_trucks2');
    expect(coowned_buses2.items.map(({ seats, through }) => [seats, through.share])).toEqual([[40, 30]]);
    expect(coowned_trucks2.items.map(({ axles, through }) => [axles, through.share])).toEqual([[3, 1]]);
    await expect(ann.coowned_buses2.add(truck as never)).rejects.toThrow('must be a Bus2');
  });

  test('a child changes neither its parent nor its siblings', () => {
    expect([Car, Bus2, Van].map(relationsOf)).toEqual([
      ['owner', 'coOwners'],
      ['owner', 'coOwners'],
      ['owner'],
    ]);
    expect([Car, Bus2, Van].map(({ meta }) => meta.fields.ownerId.nullable)).toEqual([false, false, true]);
    expect(Object.keys(PersonsCar.meta.fields)).toEqual(['share']);
    expect(new Van()).toBeInstanceOf(Car);
    expect(() => Reflect.get(Car, 'objects')).toThrow('Car is abstract');
  });

  test('each table has its parent’s unique index and check, under names of its own', async () => {
    for (const [Model, table] of [
      [Crate, 'crates'],
      [Barrel, 'barrels'],
    ] as const) {
      const { objects } = Model as typeof Crate;
      await objects.create({ code: 'a' });
      const twice = objects.create({ code: 'a' });
      await expect(twice).rejects.toThrow(UniqueViolationError);
      await expect(twice).rejects.toMatchObject({ constraint: `${table}_code` });
      await expect(objects.create({ code: 'b', size: 0 })).rejects.toMatchObject({
        constraint: `${table}_sized`,
      });
    }
  });

  test('in a diamond the more derived field and constraint win, and self is the child', async () => {
    const first = await Diamond.objects.create({ code: 'a' });
    const second = await Diamond.objects.create({ code: 'b', nextId: first.id });
    expect([second.size, await second.next?.load()]).toEqual([9, first]);
    await expect(first.update({ size: 3 })).rejects.toThrow(CheckViolationError);
    await expect(Diamond.objects.update({ size: 101 }, { all: true })).rejects.toThrow(UniqueViolationError);
  });

  test('a relation that a plugin adds is named like an inherited one, in the types too', () => {
    interface Audited {
      User: typeof User;
      Memo: typeof Memo;
    }
    const database = createDatabase<Audited>('pglite:memory');
    const User = defineModel('User', { database, fields: { id: field.id() } });
    const audited = definePlugin({
      name: 'audited',
      prepare: () => ({ fields: { by: field.foreignKey('User', { relatedName: 'made' }) } }),
    });
    const Memo = defineModel('Memo', { database, plugins: [audited], fields: { id: field.id() } });
    expect(relationsOf(User)).toEqual(['made_memos'] satisfies (keyof InstanceType<typeof User>)[]);
  });

  test('parents that disagree, and a constraint on an omitted field, are refused', () => {
    const Other = defineModel('Other', { abstract: true, constraints: [check('sized', 'size < 3')] });
    expect(() => defineModel('Odd', { extends: [Coded, Other] })).toThrow("'odds_sized' is used twice");
    expect(() => defineModel('Odd', { extends: Coded, omit: ['code'] })).toThrow("index(code) names 'code'");
  });
});
