import { afterEach, expect, jest, test } from '@jest/globals';
import { defineClass, definePlugin, wrapMethods } from 'modelsmith/core';
import { untyped } from '../failures.js';

function warningsFor(hooks: object): unknown[] {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  defineClass('Job', { plugins: [{ name: 'audit', ...hooks }] });
  return warn.mock.calls.flat();
}

afterEach(() => {
  jest.restoreAllMocks();
});

test.each<[string, object]>([
  ["has the key 'create'. Did you mean 'created'?", { create() {} }],
  [
    "has the key 'method'. Did you mean 'methods'?",
    { prepare: (draft: object) => void Reflect.set(draft, 'method', {}) },
  ],
  ["Return them from 'prepare'", { created: () => ({ statics: { count: 0 } }) }],
])('a slip gets one warning: %s', (text, hooks) => {
  expect(warningsFor(hooks)).toEqual([expect.stringContaining(text)]);
});

test('a plugin may have keys of its own', () => {
  expect(
    warningsFor({ entries: [], prepare: (draft: object) => void Reflect.set(draft, 'audited', true) }),
  ).toEqual([]);
});

test('next refuses arguments that are not in an array', () => {
  const spreading = definePlugin({
    name: 'spreading',
    prepare: (draft) => wrapMethods(draft, ({ args }, next) => next(untyped(args[0]))),
    construct: ({ args }, next) => next(untyped(args[0])),
  });
  const Job = defineClass('Job', {
    plugins: [spreading],
    init(_name: string) {},
    statics: { find(_name: string) {} },
  });
  expect(() => new Job('abc')).toThrow('all the arguments in one array');
  expect(() => Job.find('abc')).toThrow('all the arguments in one array');
});
