import { inspect } from 'node:util';
import { describe, expect, test } from '@jest/globals';
import { defineModel, field, ModelDefinitionError, ValidationError } from 'modelsmith/core';
import { issuesOf, thrownBy, untyped } from '../failures.js';

const Book = defineModel('Book', {
  fields: { title: field.text(), year: field.integer({ nullable: true }) },
  computed: {
    upper() {
      return this.title.toUpperCase();
    },
  },
});

test('fields are plain own properties, and computed values follow them', () => {
  const book = new Book({ title: 'a' });
  expect(inspect(book)).toBe("Book { title: 'a', year: null }");
  book.title = 'b';
  expect([{ ...book }, book.upper, new Book(book).title]).toEqual([{ title: 'b', year: null }, 'B', 'b']);
  expect(() => Object.assign(book, { upper: 'C' })).toThrow(/only a getter/);
});

test('one error lists every wrong value and unknown key', () => {
  const error = thrownBy(ValidationError, () => new Book(untyped({ titel: 'a', year: '1990' })));
  expect(error.name).toBe('ValidationError');
  expect(error.issues.map(({ path }) => path)).toEqual([['title'], ['year'], ['titel']]);
  expect(error.message.split('\n')).toEqual([
    'Invalid Book:',
    '  - title: is required',
    '  - year: must be a whole number',
    "  - titel: is not a field. Did you mean 'title'?",
  ]);
});

test.each([[null], ['a'], [[]], [new Map()], [new URLSearchParams()], [Promise.resolve()]])(
  '%p is not taken for an object of values',
  (values) => {
    expect(issuesOf(() => new Book(untyped(values)))).toEqual([': give an object of field values']);
  },
);

test('keys of Object.prototype are unknown keys', () => {
  const values = JSON.parse('{"title":"a","__proto__":{"year":1},"constructor":1}');
  expect(issuesOf(() => new Book(values)).map((issue) => issue.split(':')[0])).toEqual([
    '__proto__',
    'constructor',
  ]);
});

describe('defaults', () => {
  let count = 0;
  const Job = defineModel('Job', {
    fields: {
      id: field.id(),
      version: field.version(),
      state: field.text({ serverDefault: 'new', nullable: true }),
      number: field.integer({ default: () => ++count }),
      active: field.boolean({ default: true }),
      note: field.text({ default: 'none', nullable: true }),
      data: field.json({ default: { tags: [] } }),
    },
  });

  test('they fill what is missing, and leave the rest to the database', () => {
    expect(new Job({ active: undefined })).toMatchObject({
      id: undefined,
      state: undefined,
      version: 1,
      active: true,
    });
    expect(new Job().number + 1).toBe(new Job().number);
  });

  test('0, false and null are values', () => {
    const values = { id: 0, number: 0, active: false, note: null };
    expect(new Job(values)).toMatchObject(values);
    expect(issuesOf(() => new Job({ active: untyped(null) }))).toEqual(['active: must not be null']);
  });

  test('instances never share one', () => {
    (new Job().data as { tags: string[] }).tags.push('a');
    expect(new Job().data).toEqual({ tags: [] });
  });

  test("a function's result is checked", () => {
    const Broken = defineModel('Broken', { fields: { size: field.integer({ default: () => 0.5 }) } });
    expect(issuesOf(() => new Broken())).toEqual(['size: must be a whole number']);
  });
});

describe('validate', () => {
  const judged = (verdict: () => unknown) => new (defineModel('Span', { validate: untyped(verdict) }))();

  test('it sees the instance, and runs only once each field is sound', () => {
    const Span = defineModel('Span', {
      fields: { from: field.date(), to: field.date() },
      validate(span) {
        return span.from <= this.to || { path: 'to', message: 'is too early' };
      },
    });
    expect(new Span({ from: '2024-01-01', to: '2024-01-02' }).to).toBe('2024-01-02');
    expect(issuesOf(() => new Span({ from: '2024-01-02', to: '2024-01-01' }))).toEqual(['to: is too early']);
    expect(issuesOf(() => new Span(untyped({ to: '2024-01-01' })))).toEqual(['from: is required']);
  });

  test('it answers with false, messages or issues', () => {
    const findings = [true, undefined, false, 'no', { path: ['a', 0], message: 'bad' }];
    expect(issuesOf(() => judged(() => findings))).toEqual([
      expect.stringContaining('do not pass'),
      ': no',
      'a.0: bad',
    ]);
  });

  test('a promise is never taken for a pass, and a crash stays a crash', () => {
    expect(thrownBy(ModelDefinitionError, () => judged(async () => false)).message).toMatch(/preSave/);
    expect(() => judged(() => JSON.parse('{'))).toThrow(/JSON/);
  });
});
