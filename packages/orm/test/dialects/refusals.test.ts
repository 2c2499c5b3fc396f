// Holds three things to each other: the table in the docs, what each dialect declares, and what it does.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { sql } from 'drizzle-orm';
import {
  check,
  collect,
  createDatabase,
  defineModel,
  descendantsOf,
  exists,
  F,
  field,
  index,
  outer,
  unique,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { FEATURES } from '../../src/dialect/refusals.js';

const plain = (text) => text.replaceAll('`', '').trim().toLowerCase();

const [heading, , ...rows] = readFileSync('docs/databases.md', 'utf8')
  .split('## What a database refuses')[1]
  .split('\n## ')[0]
  .split('\n')
  .filter((line) => line.startsWith('|'))
  .map((line) => line.split('|').slice(1, -1).map(plain));

let models = 0;

function define(db, fields = {}, options = {}) {
  return defineModel(`Thing${++models}`, { database: db, fields: { id: field.id(), ...fields }, ...options });
}

async function created(db, fields, options) {
  const Model = define(db, fields, options);
  await db.createTables();
  return Model;
}

async function lock(db, options) {
  const Model = await created(db);
  await db.transaction(() => Model.objects.forUpdate(options).all());
}

/** A use of each feature, which succeeds where the feature is supported. */
const USES = {
  schema: (db) => define(db, {}, { schema: 'sales' }),
  indexMethod: (db) => define(db, { n: field.integer() }, { constraints: [index('n', { using: 'hash' })] }),
  enum: (db) => define(db, { mood: field.string({ choices: ['sad'], enum: 'mood' }) }),
  identityAlways: (db) => define(db, { id: field.id({ identity: 'always' }) }),
  identityOutsideKey: (db) => define(db, { n: field.integer({ identity: true }) }),
  instantPrecision: (db) => define(db, { at: field.dateTime({ precision: 6 }) }),
  indexInclude: (db) =>
    define(db, { n: field.integer() }, { constraints: [index('n', { include: ['id'] })] }),
  indexStorage: (db) => define(db, {}, { constraints: [index('id', { storage: 'fillfactor=70' })] }),
  deferrableUnique: (db) =>
    define(db, { n: field.integer() }, { constraints: [unique('n', { deferrable: true })] }),
  unvalidated: (db) => define(db, {}, { constraints: [check('small', '1 < 2', { validated: false })] }),
  matchFull: (db) => define(db, { other: field.foreignKey('self', { match: 'full' }) }),
  partialSetNull: (db) =>
    define(
      db,
      {
        id: field.integer(),
        org: field.integer(),
        up: field.integer({ nullable: true }),
        parent: field.foreignKey('self', { fields: ['org', 'up'], onDelete: 'setNull' }),
      },
      { primaryKey: ['org', 'id'] },
    ),
  unscaledDecimalKey: (db) => created(db, { id: field.decimal({ primaryKey: true }) }),
  wideDecimalSql: (db) =>
    created(db, { sum: field.decimal({ precision: 20 }) }, { constraints: [check('low', 'sum < 100')] }),
  async deepSubqueries(db) {
    const { objects } = await created(db);
    const wrap = (inner) => objects.filter({ id__in: inner }, { id__gt: 0 });
    await Array.from({ length: 70 }).reduce(wrap, objects).count();
  },
  search: async (db) =>
    (await created(db, { title: field.text() })).objects.filter({ title__search: 'love' }).all(),
  async farInstants(db) {
    const Model = await created(db, { at: field.dateTime() });
    await Model.objects.create({ at: new Date('+010000-01-01T00:00:00Z') });
  },
  skipLocked: (db) => lock(db, { skipLocked: true }),
  noWait: (db) => lock(db, { noWait: true }),
  explainAnalyze: async (db) => (await created(db)).objects.explain({ analyze: true }),
  replicas: (_, url) => createDatabase(url, { replicas: [url] }).close(),
  queryTimeout: (_, url) => createDatabase(url, { timeouts: { queryMs: 1000 } }).close(),
  expressionIndex: (db) => created(db, { n: field.integer() }, { constraints: [index(sql`n + 1`)] }),
  deferrableKey: (db) => define(db, { other: field.foreignKey('self', { deferrable: true }) }),
  setDefault: (db) =>
    define(db, { other: field.foreignKey('self', { onDelete: 'setDefault', serverDefault: 1 }) }),
  longKeys: (db) => created(db, { id: field.string({ maxLength: 769, primaryKey: true }) }),
  oddNames: (db) => created(db, { mood: field.text({ column: '🙂' }) }),
  wideDecimals: (db) => define(db, { sum: field.decimal() }),
  async farZonedInstants(db) {
    const Model = await created(db, { at: field.dateTime() });
    await Model.objects.create({ at: new Date('2200-01-01T00:00:00Z') });
    await Model.objects.annotate({ hour: F('at').part('hour', { zone: 'Europe/Paris' }) }).all();
  },
  jsonContainsExpression: async (db) =>
    (await created(db, { a: field.json(), b: field.json() })).objects.filter({ a__contains: F('b') }).all(),
  arrayOrder: async (db) =>
    (await created(db, { ns: field.array(field.integer()) })).objects.orderBy('ns').all(),
  collectWindow: async (db) => (await created(db)).objects.annotate({ ids: collect('id').over({}) }).all(),
  ddlInTransaction: (db) => db.transaction(() => created(db)),
  async readBackWithoutKey(db) {
    const Model = define(db, { id: field.integer({ min: 0 }) }, { primaryKey: [] });
    await db.createTables();
    await Model.objects.update({ id: F('id').add(1) }, { all: true });
  },
  async deepCascade(db) {
    const Model = await created(db, {
      up: field.foreignKey('self', { nullable: true, onDelete: 'cascade' }),
    });
    await Model.objects.bulkCreate(Array.from({ length: 20 }, (_, at) => ({ id: at + 1, up: at || null })));
    await Model.objects.filter({ id: 1 }).delete();
  },
  async outerInDerived(db) {
    const { objects } = await created(db, { up: field.foreignKey('self', { nullable: true }) });
    await objects.filter(exists(objects.filter(descendantsOf('up', outer('pk'))))).all();
  },
  async skipLockedJoin(db) {
    const { objects } = await created(db, { up: field.foreignKey('self', { nullable: true }) });
    const locking = objects.selectRelated('up').forUpdate({ skipLocked: true });
    await db.transaction(() => locking.all());
  },
  async longSortKeys(db) {
    const { objects } = await created(db, { text: field.text() });
    await objects.bulkCreate(['b', 'a'].map((end) => ({ text: `${'x'.repeat(70_000)}${end}` })));
    expect(await objects.orderBy('text').limit(1).valuesList('id')).toEqual([2]);
  },
  async deepJson(db) {
    const { objects } = await created(db, { data: field.json() });
    await objects.create({ data: { n: 1, deep: Array.from({ length: 40 }).reduce((inner) => [inner], 1) } });
    expect(await objects.filter({ data__contains: { n: 1 } }).count()).toBe(1);
  },
};

test('each feature has a row in the table and a use in this test', () => {
  expect(rows.map(([feature]) => feature).sort()).toEqual(Object.values(FEATURES).map(plain).sort());
  expect(Object.keys(USES).sort()).toEqual(Object.keys(FEATURES).sort());
});

describe.each(backends)('$name', (backend) => {
  const url = backend.url();

  test.each(Object.entries(FEATURES))(
    '%s is refused by name, or works, as the table says',
    async (feature, name) => {
      const row = rows.find(([first]) => first === plain(name));
      const isRefused = row[heading.indexOf(backend.name)] === 'refused';
      expect(backend.supports(feature)).toBe(!isRefused);
      const db = createDatabase(url);
      const use = (async () => USES[feature](db, url))().finally(() => db.close());
      // A database may lack more than the feature, as one without any `skipLocked` does.
      if (isRefused)
        await expect(use).rejects.toThrow(`does not support ${name.replace(/ with a join$/, '')}`);
      else await use;
    },
  );
});
