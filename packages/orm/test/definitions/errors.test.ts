import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  createModelFactory,
  createSignal,
  defineModel,
  field,
  ModelsmithError,
  NoMatchError,
  QueryDefinitionError,
  rules,
  timed,
  ValidationError,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import type { Loose } from '../writing/paths.js';

test.each([
  () => field.string(100 as never),
  () => timed('log' as never),
  () => createModelFactory(null as never),
  () => rules.maxInheritanceDepth(-1),
  () => createSignal().connect('receiver' as never),
])('a bad argument to a builder is a TypeError of ours: %s', async (build) => {
  const error = await rejection((async () => build())());
  expect(error).toBeInstanceOf(TypeError);
  expect(error).toBeInstanceOf(ModelsmithError);
  expect(error).not.toBeInstanceOf(ValidationError);
});

test('any other TypeError is not', () => {
  expect(new TypeError('oops')).not.toBeInstanceOf(ModelsmithError);
});

describe.each(backends.slice(0, 1))('$name', (backend) => {
  const db = backend.open();
  const Book = defineModel('Book', {
    database: db,
    fields: { id: field.id(), pages: field.integer(), sequel: field.foreignKey('self', { nullable: true }) },
  });
  const books: Loose = Book.objects;
  const allowed = { filter: ['pages__gt'], orderBy: ['pages'] };
  beforeAll(() => db.createTables());

  test.each<[string, string | undefined, () => unknown]>([
    ['input', 'pages__gt', () => books.filter({ pages__gt: 'many' })],
    ['input', 'sequel__pages__in', () => books.filter({ sequel__pages__in: 3 })],
    ['input', 'pages__gt', () => books.fromQuery({ pages__gt: 'many' }, allowed)],
    ['input', 'id', () => books.fromQuery({ id: '1' }, allowed)],
    ['input', 'id', () => books.fromQuery({ orderBy: '-id' }, allowed)],
    ['input', undefined, () => books.cursorPage({ size: 1, after: 'damaged' })],
    ['usage', 'pagez', () => books.fromQuery({}, { filter: ['pagez'] })],
    ['usage', 'sequel__pagez', () => books.filter({ sequel__pagez: 1 })],
    ['usage', 'pagez', () => books.orderBy('pagez')],
    ['usage', 'pagez', () => books.fields('pagez')],
    ['usage', 'prequel', () => books.selectRelated('prequel')],
    ['usage', 'pagez', () => books.unscoped('pagez')],
    ['usage', 'pages', () => books.filter({ pages: undefined })],
    ['usage', undefined, () => books.limit(-1)],
    ['usage', undefined, () => books.delete()],
    ['usage', undefined, () => books.update({ pages: 1 }, { every: true })],
  ])('the reason is %s, and the path %s, for %s', async (reason, path, call) => {
    const error = await rejection((async () => call())());
    expect(error).toBeInstanceOf(QueryDefinitionError);
    expect(error).toMatchObject({ model: 'Book', path, reason });
  });

  test('NoMatchError names its model', async () => {
    for (const missing of [
      books.get({ id: 1 }),
      books.get({ pages: 1 }),
      new Book({ pages: 1, sequelId: 1 }).sequel?.load(),
    ].map(rejection)) {
      expect(await missing).toBeInstanceOf(NoMatchError);
      expect(await missing).toMatchObject({ model: 'Book' });
    }
  });
});
