import { runInNewContext } from 'node:vm';
import { describe, expect, test } from '@jest/globals';
import { defineModel, Field, field, ModelDefinitionError } from 'modelsmith/core';
import * as z from 'zod';
import { issuesOf, thrownBy, untyped } from '../failures.js';

const text = field.text();

function modelOf(declared: unknown) {
  return defineModel('Row', { fields: { value: declared as typeof text } });
}

const UUID = '123e4567-e89b-12d3-a456-426614174000';
const cyclic: unknown[] = [];
cyclic.push(cyclic, cyclic);
const url = {
  sqlType: 'text',
  schema: z.instanceof(URL),
  toDatabase: String,
  fromDatabase: (text: string) => new URL(text),
};

const KINDS: Record<string, [declared: unknown, accepted: unknown[], refused: unknown[]]> = {
  id: [field.id(), [1], ['1', 2 ** 31]],
  'bigint id': [field.id({ type: 'bigint' }), [1n], [1]],
  'uuid id': [field.id({ type: 'uuid' }), [UUID], [1]],
  version: [field.version(), [3], [1.5]],
  smallInteger: [field.smallInteger(), [-32768, 32767], [-32769, 32768]],
  integer: [field.integer(), [-(2 ** 31), 2 ** 31 - 1], [2 ** 31, 1.5, Number.NaN, '1', 1n]],
  'bounded integer': [field.integer({ min: 0, max: 2 }), [0, 2], [-1, 3]],
  bigInteger: [field.bigInteger(), [-(2n ** 63n), 2n ** 63n - 1n], [2n ** 63n, 1, '1']],
  'bounded bigInteger': [
    field.bigInteger({ min: 1, max: 2n ** 60n }),
    [1n, 2n ** 60n],
    [0n, 2n ** 60n + 1n, 'x'],
  ],
  float: [field.float({ max: 2 }), [1.5, -1e308], [2.1, Number.NaN, -Infinity, '1']],
  decimal: [
    field.decimal(),
    ['-1.50', '9'.repeat(50)],
    [1.5, '', '.', '1e3', 'NaN', `0.${'0'.repeat(16_384)}`],
  ],
  'sized decimal': [field.decimal({ precision: 4, scale: 2 }), ['99.99'], ['100', '0.001']],
  'whole decimal': [field.decimal({ precision: 2 }), ['99'], ['1.5']],
  'bounded decimal': [
    field.decimal({ min: -1, max: '10' }),
    ['-1', '9.9'],
    ['-1.01', '10.0000000000000000001'],
  ],
  string: [field.string({ minLength: 1, maxLength: 2 }), ['a', '😀😀'], ['', 'abc', 'ab ', 1]],
  text: [field.text(), ['', '😀\n'], ['a\0', '\ud83d', '\ude00a']],
  pattern: [field.text({ pattern: /^a/gy }), ['a', 'a', 'ab'], ['b']],
  choices: [field.text({ choices: ['a', 'b'] }), ['a'], ['c', 'A', 1]],
  boolean: [field.boolean(), [true, false], ['true', 0]],
  uuid: [field.uuid(), [UUID], ['x', `${UUID}\n`]],
  binary: [
    field.binary({ minLength: 1, maxLength: 2 }),
    [Buffer.of(1)],
    ['a', [1], Buffer.of(), Buffer.of(1, 2, 3), Int8Array.of(1)],
  ],
  dateTime: [
    field.dateTime(),
    [new Date(0), runInNewContext('new Date(1)')],
    [new Date(Number.NaN), new Date(-8e15), '2024-03-10T00:00:00Z', 0],
  ],
  'bounded dateTime': [
    field.dateTime({ min: new Date(5), withTimezone: false }),
    [new Date(5)],
    [new Date(4), 'x'],
  ],
  'dateTime choices': [field.dateTime({ choices: [new Date(5)] }), [new Date(5)], [new Date(6)]],
  date: [
    field.date({ max: '2024-03-10' }),
    ['2024-02-29', '0001-01-01'],
    ['2023-02-29', '0000-01-01', '2024-03-11', new Date(0)],
  ],
  time: [
    field.time({ min: '09:00' }),
    ['09:00:00', '24:00:00', '10:00:00.000001'],
    ['08:59:59', '24:00:01', '10:00:00.0000001', '9:00'],
  ],
  json: [
    field.json(),
    ['42', 0, false, [null], { a: { b: [] } }],
    [1n, Number.NaN, new Date(0), new Map(), [undefined], { a: () => 1 }, { 'a\0': 1 }, ['\ud800'], cyclic],
  ],
  'json with a schema': [field.json(z.object({ a: z.number() })), [{ a: 1 }], [{ a: '1' }, cyclic]],
  array: [
    field.array(field.integer({ min: 1 }), { minLength: 1, maxLength: 2 }),
    [[1, 2]],
    [[], [0], [null], [1, 2, 3], 1],
  ],
  'array of nullables': [field.array(field.text({ nullable: true })), [[], ['a', null]], [[undefined], 'a']],
  custom: [field.custom(url), [new URL('a:b')], ['a:b']],
  'custom choices': [
    field.custom({ ...url, choices: [new URL('a:b')] }),
    [new URL('a:b')],
    [new URL('a:c'), 1],
  ],
  reference: [
    new Field(() => field.string({ maxLength: 1, primaryKey: true }) as unknown as Field),
    ['a'],
    ['ab'],
  ],
};

test.each(Object.entries(KINDS))(
  '%s holds what its column can, and no more',
  (_kind, [declared, accepted, refused]) => {
    const Row = modelOf(declared);
    for (const value of accepted) expect(new Row({ value: untyped(value) }).value).toEqual(value);
    for (const value of [...refused, null]) {
      expect(issuesOf(() => new Row({ value: untyped(value) }))).toEqual([
        expect.stringMatching(/^value[.:]/),
      ]);
    }
  },
);

test.each([
  [field.decimal({ precision: 5, scale: 2 }), '+001.5', '1.50'],
  [field.decimal({ precision: 5, scale: 2 }), '-0.000', '0.00'],
  [field.decimal({ precision: 5, scale: 2, choices: ['1.5'] }), '1.500', '1.50'],
  [field.decimal(), '.50', '0.50'],
  [field.uuid(), UUID.toUpperCase(), UUID],
  [field.time(), '13:00', '13:00:00'],
  [field.time(), '13:00:10.000', '13:00:10'],
])('case %#: a value takes the form that its column returns', (declared, given, stored) => {
  expect(new (modelOf(declared))({ value: given }).value).toBe(stored);
});

describe("a user's schema", () => {
  test('it may transform, but not past what the column holds', () => {
    const Row = modelOf(field.string({ maxLength: 2, validate: z.string().trim().toUpperCase() }));
    expect([new Row({ value: 'a ' }).value, Row.parse({ value: 'b' }).value]).toEqual(['A', 'B']);
    expect(issuesOf(() => new Row({ value: 'ßß' }))).toEqual(['value: must have at most 2 characters']);
    const Dated = modelOf(field.json(z.object({ at: z.coerce.date() })));
    expect(issuesOf(() => Dated.parse({ value: { at: 0 } }))).toEqual([
      expect.stringMatching(/^value\.at: must be JSON/),
    ]);
  });

  test('it cannot transform a value out of the choices', () => {
    const Row = modelOf(field.text({ choices: ['a', 'B'], validate: z.string().toUpperCase() }));
    expect(issuesOf(() => new Row({ value: 'a' }))).toEqual(["value: must be one of 'a', 'B'"]);
  });

  test('it never sees null, and a global regex keeps no state', () => {
    const Row = modelOf(field.text({ nullable: true, validate: z.string().regex(/a/g, 'needs an a') }));
    for (const value of ['a', 'a', null]) expect(new Row({ value: untyped(value) }).value).toBe(value);
    expect(issuesOf(() => Row.parse({ value: 'b' }))).toEqual(['value: needs an a']);
  });

  test.each([
    z.string().refine(async () => false),
    z.string().refine(() => Promise.resolve(false)),
    z.string().transform(async (text) => text),
  ])('case %#: an async one is named as a fault of the model', (validate) => {
    const Row = modelOf(field.text({ validate }));
    const works = [
      () => new Row({ value: 'a' }),
      () => Row.parse({ value: 'a' }),
      () => modelOf(field.text({ validate, default: 'a' })),
    ];
    for (const work of works) {
      expect(thrownBy(ModelDefinitionError, work).message).toMatch(
        /^Row [\s\S]*'value' has an async zod schema/,
      );
    }
  });
});
