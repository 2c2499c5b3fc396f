import { expect, test } from '@jest/globals';
import { defineModel, field } from 'modelsmith/core';
import { faultsOf, untyped } from '../failures.js';

test.each<[string, unknown]>([
  ["has no option 'maxLength'", field.integer(untyped({ maxLength: 1 }))],
  ["has no option 'default'", field.id(untyped({ default: 1 }))],
  ["needs 'type' to be", field.id(untyped({ type: 'serial' }))],
  ["needs 'nullable' to be true or false", field.text(untyped({ nullable: 'yes' }))],
  ["needs 'column' to be a string", field.text({ column: '' })],
  ["needs 'maxLength' to be a whole number", field.string({ maxLength: 0 })],
  ['Use field.text()', field.string({ maxLength: 20_000_000 })],
  ["needs 'pattern' to be a RegExp", field.text(untyped({ pattern: '^a' }))],
  ["needs 'validate' to be a zod 4 schema", field.text(untyped({ validate: () => true }))],
  ["needs 'choices' to be an array", field.text({ choices: [] })],
  ["'choices': each must be a whole number", field.integer(untyped({ choices: ['1'] }))],
  ["'choices': each must have at most 1", field.string({ maxLength: 1, choices: ['ab'] })],
  ["'default': it must be one of 'a'", field.text(untyped({ choices: ['a'], default: 'b' }))],
  ["'default': it must not be null", field.text(untyped({ default: null }))],
  ["'onUpdate': it must be a whole number", field.integer({ onUpdate: 0.5 })],
  ["'serverDefault': it must be a valid Date", field.dateTime(untyped({ serverDefault: 'now()' }))],
  ["a 'precision' that is at least its 'scale'", field.decimal({ scale: 2 })],
  ["a 'minLength' above", field.text({ minLength: 2, maxLength: 1 })],
  ["a 'min' above", field.integer({ min: 2, max: 1 })],
  ["a 'min' above", field.date({ min: '2024-02-01', max: '2024-01-01' })],
  ["a 'min' above", field.decimal({ min: '10', max: 9 })],
  ["a 'min' above", field.bigInteger({ min: 2n, max: 1 })],
  ['to be date values', field.date({ min: 'today' })],
  ['to be dateTime values', field.dateTime({ max: new Date(Number.NaN) })],
  ['needs a field for its items', field.array(untyped('text'))],
  ['cannot hold array fields', field.array(field.array(field.text()))],
  ["has 'unique' on its items", field.array(field.text({ unique: true }))],
  [
    "needs the option 'schema'",
    field.custom(untyped({ sqlType: 'inet', toDatabase: String, fromDatabase: String })),
  ],
])('a field that %s', (fault, value) => {
  const faults = faultsOf(() => defineModel('Row', { fields: { value: untyped(value) } }));
  expect(faults).toEqual([expect.stringContaining(fault)]);
  expect(faults[0]).toMatch(/^Field 'value' /);
});

test('options must be an object', () => {
  expect(() => field.string(untyped(100))).toThrow('field.string({ maxLength: 100 })');
});

test("a column's options are kept for whatever stores the model", () => {
  const options = {
    column: 'slug_text',
    unique: true,
    index: true,
    onUpdate: () => 'a',
    serverDefault: { getSQL: () => 'x' },
  };
  const { slug } = defineModel('Row', { fields: { slug: field.text(options) } }).meta.fields;
  expect(slug).toMatchObject({ kind: 'text', nullable: false, column: 'slug_text', options });
});
