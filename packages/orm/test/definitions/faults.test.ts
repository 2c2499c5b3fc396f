import { inspect } from 'node:util';
import { describe, expect, test } from '@jest/globals';
import {
  check,
  createDatabase,
  createModelFactory,
  defineModel,
  definePlugin,
  field,
  index,
  ModelDefinitionError,
  rules,
  unique,
} from 'modelsmith';
import { loosely, relationsOf } from './loosely.js';

// Nothing here sends a query, so no database is ever opened.
function fresh() {
  const db = createDatabase('pglite:memory');
  const define = loosely(db);
  const Person = define('Person', { fields: { id, name: field.text() }, methods: { greet() {} } });
  return { db, define, Person };
}

const id = field.id();
const key = (target: unknown, options?: object) => field.foreignKey(target as 'self', options);
const many = (target: unknown, options?: object) => field.manyToMany(target as 'self', options);
const long = 'é'.repeat(32);

function faultsOf(attempt: () => unknown): readonly string[] {
  try {
    attempt();
  } catch (error) {
    if (error instanceof ModelDefinitionError)
      return [...error.faults, ...error.violations.map((v) => v.ruleId)];
    throw error;
  }
  return [];
}

describe('a wrong definition', () => {
  const withFields = (fields: object, rest?: object) => ({ fields: { id, ...fields }, ...rest });

  test.each<[string, object]>([
    ['no primary key', { fields: { a: field.text() } }],
    ['more than one primary key: id, a', withFields({ a: key('Person', { primaryKey: true }) })],
    ...['save', 'objects', 'constructor', 'a__b', 'pk', 'through'].flatMap((name): [string, object][] => [
      [`Field '${name}'.*the 'column' option`, withFields({ [name]: field.text() })],
      [`Field '${name}'.*the 'column' option`, withFields({ [name]: many('Person') })],
    ]),
    ["'through' holds the link row", withFields({}, { methods: { through() {} } })],
    ["'aB' and 'a_b' share the column", withFields({ aB: field.text(), a_b: field.text() })],
    ["system column 'xmin'", withFields({ xmin: field.float() })],
    ["'ownerId' clashes", withFields({ owner: key('Person'), ownerId: field.text({ column: 'x' }) })],
    ['table .* over 63 bytes', withFields({}, { table: long })],
    ["Field 'aId': its column .* over 63 bytes", withFields({ a: key('Person', { column: long }) })],
    ['wrong name: .* over 63 bytes', withFields({}, { constraints: [check(long, 'true')] })],
    ["names 'nmae'.*'name'", withFields({ name: field.text() }, { constraints: [unique('nmae')] })],
    ['names a field twice', withFields({}, { constraints: [unique('id', 'id')] })],
    ["'c' is used twice", withFields({}, { constraints: [check('c', 'true'), index('id', { name: 'c' })] })],
    ["Person already uses the name 'persons'", withFields({}, { table: 'persons' })],
    [
      "Person already uses .*'persons_pkey'",
      withFields({}, { constraints: [index('id', { name: 'persons_pkey' })] }),
    ],
    ["'orderBy' names 'ib'", withFields({}, { orderBy: '-ib' })],
    ["Scope 'add'", withFields({}, { scopes: { add: (query: unknown) => query } })],
    ['import cycle', withFields({ a: key(undefined) })],
    ["needs 'through' to be a model", withFields({ a: many('Person', { through: undefined }) })],
    ["no option 'relatedname'.*'relatedName'", withFields({ a: key('Person', { relatedname: 'x' }) })],
    ['needs nullable: true', withFields({ a: key('Person', { onDelete: 'setNull' }) })],
    ["'name' to Person, which it already has", withFields({ a: key('Person', { relatedName: 'name' }) })],
    ["'greet' to Person, which it already has", withFields({ a: key('Person', { relatedName: 'greet' }) })],
    ["'a' to Car, which it already has", withFields({ a: key('self', { relatedName: 'a' }) })],
    ['a path could not name', withFields({ a: key('Person', { relatedName: 'through' }) })],
    ["Field 'b' .* reverse of Car.a", withFields({ a: key('Person'), b: many('Person') })],
    ["Field 'b' .* reverse of Car.a", withFields({ a: key('Later'), b: key('Later') })],
    ['takes its values from itself', { fields: { a: key('self', { primaryKey: true }) } }],
    [
      'Car to have a key of one field',
      { primaryKey: ['a', 'b'], fields: { a: field.text(), b: field.text(), c: many('Person') } },
    ],
    ['Person to have one foreign key to Car', withFields({ a: many('Person', { through: 'Person' }) })],
  ])('is refused with one fault: %s', (fault, definition) => {
    const { db, define, Person } = fresh();
    expect(faultsOf(() => define('Car', definition))).toEqual([expect.stringMatching(fault)]);
    expect([Object.keys(db.models), relationsOf(Person)]).toEqual([['Person'], []]);
  });

  test('gives all its faults in one error', () => {
    const { define, Person } = fresh();
    const Abstract = define('Abstract', { abstract: true });
    define('Pet', withFields({ owner: key(Person) }));
    const definition = {
      table: 'persons',
      fields: {
        a: key(Person, { relatedName: 'pets' }),
        b: key(Abstract),
        c: key(fresh().Person, { relatedName: false }),
      },
      constraints: [index('d')],
      methods: { bad_name() {} },
    };
    expect(faultsOf(() => define('Pet', definition))).toEqual(
      [
        "names 'd'",
        'no primary key',
        "'b' points to Abstract, which is abstract",
        "'c' points to Person, which has another database",
        'already has a model named Pet',
        "uses the name 'persons'",
        'method-name',
      ].map((fault) => expect.stringContaining(fault)),
    );
    expect(() => define('Dog', definition)).toThrow(/^Dog cannot be defined:.*reverse of Pet\.owner/s);
  });

  test('leaves no trace when it fails late, and can be made again', () => {
    const { db, define, Person } = fresh();
    const Early = define(
      'Early',
      withFields({ car: key('Car'), cars: many('Car', { relatedName: 'fans' }) }),
    );
    const fields = { owner: key(Person), drivers: many(Person, { relatedName: 'driven' }) };
    const veto = definePlugin({
      name: 'veto',
      created() {
        throw new Error('vetoed');
      },
    });
    for (const [wrong, fault] of [
      [withFields(fields, { plugins: [veto] }), 'vetoed'],
      [
        withFields({ ...fields, z: many(Person, { through: Person, relatedName: false }) }),
        'one foreign key',
      ],
    ] as const) {
      expect(() => define('Car', wrong)).toThrow(fault);
      expect([Object.keys(db.models), relationsOf(Person)]).toEqual([['Person', 'Early'], []]);
      expect('cars' in new Person({ name: 'Ann' })).toBe(false);
    }
    const Car = define('Car', withFields(fields));
    expect(relationsOf(Car).sort()).toEqual(['drivers', 'earlies', 'fans', 'owner']);
    expect(Early.meta.relations.car?.target).toBe(Car);
  });

  test('with relations by name fails at first use, with all of them', async () => {
    const { db, define } = fresh();
    const Car = define('Car', withFields({ owner: key('Persn'), parts: many('Person', { through: 'Fit' }) }));
    const faults =
      /^Car cannot be defined:\n.*'owner' names the model 'Persn'.*'Person'.*\n.*'parts' names the model 'Fit'/;
    await expect(Car.objects.all()).rejects.toThrow(faults);
    await expect(db.createTables()).rejects.toThrow(faults);
    expect(() => new Car({ ownerId: 1 })).toThrow("'Persn'");
    define('Persn', withFields({ cars: field.integer() }));
    expect(() => new Car({ ownerId: 1 })).toThrow("would add 'cars' to Persn");
  });

  test('cannot take a link model’s name, or lose a template’s field', () => {
    const { define, Person } = fresh();
    define('Stake', { abstract: true, fields: { bus: field.text() } });
    const staked = withFields({ owners: many(Person, { through: 'Stake' }) });
    expect(() => define('Bus', staked)).toThrow("It gets 'bus' by itself");
    define('Car', staked);
    expect(() => define('Van', staked)).toThrow(
      "'owners' needs the link model Stake. The database already has",
    );
  });

  test('cannot extend a concrete model, by `extends` or by `class`', () => {
    const { define } = fresh();
    const Book = defineModel('Book', { fields: { id } });
    expect(() => define('Sub', { extends: Book })).toThrow('Book, which is concrete');
    class Sub extends Book {}
    for (const use of [() => new Sub(), () => Sub.objects, () => Sub.table])
      expect(use).toThrow("defineModel('Sub', { extends: Parent })");
  });
});

describe('a link model given by name', () => {
  test('is still the template after a generated link has taken its name', () => {
    const { define, Person } = fresh();
    const fields = { id, owners: many(Person, { through: 'Stake' }) };
    const Car = define('Car', { fields });
    const Bus = define('Bus', { extends: define('Vehicle', { abstract: true, fields }) });
    define('Stake', { abstract: true });
    expect([Car, Bus].map(({ meta }) => meta.relations.owners?.through?.name)).toEqual(['Stake', 'StakeBus']);
  });

  test('has the owner in its first key, where both point to one model', () => {
    const { define } = fresh();
    const Pal = define('Pal', { fields: { id, likes: many('self', { through: 'Like' }) } });
    const end = key(Pal, { relatedName: false });
    define('Like', { primaryKey: ['giver', 'taker'], fields: { giver: end, taker: end } });
    expect(Pal.objects.selectRelated('likes').toSQL().sql).toContain('"giver_id" = "pals"."id"');
  });
});

describe('meta.relations', () => {
  test('is readable when logged, even before a target exists', () => {
    const { define, Person } = fresh();
    const Car = define('Car', { fields: { id, drivers: many(Person), maker: key('Later') } });
    expect(inspect({ ...Car.meta.relations, ...Person.meta.relations }, { breakLength: Infinity })).toBe(
      "{ drivers: { name: 'drivers', kind: 'manyToMany', many: true, target: 'Person', through: 'CarDrivers' }, " +
        "maker: { name: 'maker', kind: 'foreignKey', many: false, target: 'Later' }, " +
        "cars: { name: 'cars', kind: 'reverseManyToMany', many: true, target: 'Car', through: 'CarDrivers' } }",
    );
  });

  test('of an abstract model can be read without relating it to anything', () => {
    const { db, define, Person } = fresh();
    const Car = define('Car', {
      abstract: true,
      fields: { owner: key(Person, { relatedName: 'owned' }), drivers: many(Person) },
    });
    const { owner, drivers } = Car.meta.relations;
    expect([owner?.target, drivers?.target, drivers?.through]).toEqual([Person, Person, undefined]);
    expect(Car.meta.fields.ownerId?.kind).toBe('integer');
    expect([Object.keys(db.models), relationsOf(Person)]).toEqual([['Person'], []]);
  });
});

describe('createModelFactory', () => {
  test('gives every model its database, rules and plugins, but leaves link models alone', () => {
    const db = createDatabase('pglite:memory');
    const audited = definePlugin({
      name: 'audited',
      prepare: () => ({ fields: { by: field.text({ default: 'me' }) } }),
    });
    const define = createModelFactory({
      database: db,
      rules: [rules.fieldName('snake_case')],
      plugins: [audited],
    });
    const BlogPost = define('BlogPost', {
      fields: {
        id,
        see_also: field.manyToMany('self'),
        main_post: key('self', { nullable: true, relatedName: false }),
      },
    });
    expect(new BlogPost().by).toBe('me');
    expect(BlogPost.meta.fields.by.column).toBe('by');
    expect(Object.keys(db.models)).toEqual(['BlogPost', 'BlogPostSeeAlso']);
    expect(faultsOf(() => define('Bad', { fields: { id, camelCase: field.text() } }))).toEqual([
      'field-name',
    ]);

    const other = createDatabase('pglite:memory');
    define('Elsewhere', { database: other, fields: { id } });
    expect(Object.keys(other.models)).toEqual(['Elsewhere']);
    expect(() => createModelFactory({ databse: db } as never)).toThrow("'database'");
  });

  test('a model with no database says so when it is queried', async () => {
    await expect(defineModel('Note', { fields: { id } }).objects.all()).rejects.toThrow(
      'Note has no database',
    );
  });
});
