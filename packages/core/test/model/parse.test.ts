import { describe, expect, test } from '@jest/globals';
import { defineModel, field, ValidationError } from 'modelsmith/core';
import * as z from 'zod';
import { issuesOf, thrownBy } from '../failures.js';

const User = defineModel('User', {
  fields: {
    id: field.id(),
    version: field.version(),
    name: field.string({ maxLength: 10 }),
    role: field.text({ default: 'member', readOnly: true }),
    password: field.text({ hidden: true, nullable: true }),
    plan: field.text({ choices: ['free', 'paid'], nullable: true }),
    active: field.boolean({ default: true }),
    age: field.integer({ nullable: true }),
    height: field.float({ nullable: true }),
    views: field.bigInteger({ nullable: true }),
    balance: field.decimal({ precision: 20, scale: 2, nullable: true }),
    seenAt: field.dateTime({ nullable: true }),
    born: field.date({ nullable: true }),
    wakes: field.time({ nullable: true }),
    avatar: field.binary({ nullable: true }),
    scores: field.array(field.integer(), { default: [] }),
    days: field.array(field.dateTime(), { maxLength: 200, default: [] }),
    data: field.json({ nullable: true }),
  },
});
const patch = (input: unknown): Record<string, unknown> => User.parse(input, { partial: true });

test('it fills in no default, and partial requires nothing', () => {
  expect(User.parse({ name: 'n', password: 'p', age: undefined })).toStrictEqual({
    name: 'n',
    password: 'p',
  });
  expect(patch({})).toStrictEqual({});
  expect(issuesOf(() => User.parse({}))).toEqual(['name: is required']);
  expect(issuesOf(() => patch({ name: null }))).toEqual(['name: must be a string']);
});

test('generated, read-only and unknown keys come in one error', () => {
  expect(issuesOf(() => User.parse({ name: 'n', id: 9, role: 'admin', save: 1, version: 2 }))).toEqual([
    'id: is generated; leave it out',
    'role: is read-only; leave it out',
    expect.stringMatching(/^save: is not a field/),
    'version: is generated; leave it out',
  ]);
});

const moment = new Date('2024-03-10T12:05:00Z');

test.each<[string, unknown, unknown]>([
  ['age', ' 42 ', 42],
  ['age', '', null],
  ['height', '1.5e2', 150],
  ['views', '9007199254740993', 9007199254740993n],
  ['views', 42, 42n],
  ['balance', 12.5, '12.50'],
  ['active', 'on', true],
  ['active', 'False', false],
  ['active', '0', false],
  ['active', ['false', 'true'], true],
  ['seenAt', '2024-03-10T13:05:00+01:00', moment],
  ['seenAt', '2024-03-10T12:05Z', moment],
  ['seenAt', moment, moment],
  ['born', '', null],
  ['wakes', '07:30', '07:30:00'],
  ['avatar', 'AP8=', Uint8Array.of(0, 255)],
  ['scores', '1', [1]],
  ['days', ['2024-03-10T12:05:00Z'], [moment]],
  ['password', '', ''],
  ['plan', '', null],
  ['data', '42', '42'],
])('%s takes %p', (name, input, value) => {
  const values = patch({ [name]: input });
  expect(values).toEqual({ [name]: value });
  expect(new User({ name: 'n', ...values })).toMatchObject(values);
});

test.each<[string, unknown, RegExp]>([
  ['born', '03/04/2024', /ambiguous: day or month/],
  ['seenAt', '03.04.2024 10:00', /ambiguous: day or month/],
  ['seenAt', '2024-03-10T13:05', /ambiguous: it has no time zone/],
  ['seenAt', '2024-03-10', /ambiguous: it has no time zone/],
  ['seenAt', '2024-02-30T00:00:00Z', /real date/],
  ['seenAt', 1710072300, /real date/],
  ['height', '1,234', /ambiguous: a comma/],
  ['balance', '1.234,50', /ambiguous: a comma/],
  ['balance', 0.1 + 0.2, /in a string/],
  ['views', 2 ** 53, /as a string/],
  ['views', '9223372036854775808', /64 bits/],
  ['age', '0x10', /whole number/],
  ['age', ' ', /whole number/],
  ['age', true, /whole number/],
  ['age', ['1', '2'], /whole number/],
  ['age', { gt: 1 }, /whole number/],
  ['height', '1e999', /finite/],
  ['active', 'maybe', /true or false/],
  ['active', '', /true or false/],
  ['name', 42, /string/],
  ['avatar', '!', /base64/],
])('%s refuses %p', (name, input, message) => {
  expect(issuesOf(() => patch({ [name]: input }))).toEqual([expect.stringMatching(message)]);
});

test('it reads a FormData and a URLSearchParams', () => {
  const query = new URLSearchParams('name=Ann&age=&scores=1&scores=2&active=0&active=1');
  const form = new FormData();
  for (const [key, value] of query) form.append(key, value);
  for (const input of [query, form]) {
    expect(User.parse(input)).toEqual({ name: 'Ann', age: null, scores: [1, 2], active: true });
  }
});

test.each([[undefined], [null], ['{}'], [[]], [new Map()]])('%p is not request data', (input) => {
  expect(issuesOf(() => patch(input))).toEqual([expect.stringContaining('must be an object')]);
});

describe('hostile input', () => {
  test.each(['__proto__', 'constructor', 'prototype', 'toString'])('%s is an unknown key', (key) => {
    const json = JSON.parse(`{"name":"n","${key}":{"role":"admin"}}`);
    for (const input of [json, new URLSearchParams(`name=n&${key}=1`)]) {
      expect(issuesOf(() => User.parse(input))).toEqual([expect.stringContaining(`${key}: is not a field`)]);
    }
    expect(User.schemas.create.safeParse(json).data ?? {}).not.toHaveProperty('role');
  });

  test('inside JSON, __proto__ is data', () => {
    const text = '{"__proto__":{"admin":true}}';
    const { data } = new User(User.parse({ name: 'n', data: JSON.parse(text) })).toJSON();
    expect(JSON.stringify(data)).toBe(text);
    expect([data, {}].some((object) => 'admin' in (object as object))).toBe(false);
  });

  test('a flood of unknown keys gives a bounded error', () => {
    const flood = Object.fromEntries(Array.from({ length: 20_000 }, (_, index) => [`k${index}`, 1]));
    for (const work of [() => User.parse(flood), () => new User({ name: 'n', ...flood })]) {
      expect(thrownBy(ValidationError, work).issues).toHaveLength(100);
    }
  });

  test('a key cannot swell the message or forge a line of it', () => {
    const { message } = thrownBy(ValidationError, () => patch({ [`a\nb${'c'.repeat(1e6)}`]: 1 }));
    expect(message.split('\n')).toHaveLength(2);
    expect(message.length).toBeLessThan(500);
  });

  test('a long list is refused at its first wrong item, or by its length alone', () => {
    let checked = 0;
    const item = field.integer({ validate: z.number().refine(() => ++checked < 0, 'is wrong') });
    const List = defineModel('List', { fields: { items: field.array(item) } });
    expect(issuesOf(() => List.parse({ items: Array(1e6).fill(1) }))).toEqual(['items.0: is wrong']);
    expect(checked).toBe(1);
    expect(issuesOf(() => patch({ days: Array(1e6).fill('x') }))).toEqual([
      'days: must have at most 200 items',
    ]);
    expect(patch({ scores: Array(500).fill('1') })).toEqual({ scores: Array(500).fill(1) });
  });

  test('huge text is refused by every kind, and never reaches a pattern', () => {
    const names = [
      'name',
      'age',
      'height',
      'views',
      'balance',
      'seenAt',
      'born',
      'wakes',
      'avatar',
      'active',
    ];
    const input = Object.fromEntries(names.map((name) => [name, `${'1'.repeat(1e6)}!`]));
    expect(issuesOf(() => patch(input))).toHaveLength(names.length);
    const Code = defineModel('Code', { fields: { code: field.text({ maxLength: 8, pattern: /^a+$/ }) } });
    expect(issuesOf(() => Code.parse({ code: input.name }))).toEqual([
      'code: must have at most 8 characters',
    ]);
  });

  test('deep JSON is refused before the stack overflows', () => {
    const data = JSON.parse(`${'['.repeat(5000)}${']'.repeat(5000)}`);
    expect(issuesOf(() => patch({ data }))).toEqual([expect.stringContaining('nested at most 100 deep')]);
  });
});
