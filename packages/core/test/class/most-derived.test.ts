import { afterEach, expect, jest, test } from '@jest/globals';
import { createModelFactory, defineClass, defineModel, definePlugin, inject } from 'modelsmith/core';
import { checkClass, off, presets, rules } from 'modelsmith/rules';
import { untyped, violationsOf } from '../failures.js';

afterEach(() => {
  jest.restoreAllMocks();
});

test("a class's own injection wins, whatever its ancestors injected", () => {
  const fake = inject({ mailer: 'fake', clock: 'fake' });
  const Root = defineClass('Root', { plugins: [fake] });
  const Live = defineClass('Live', { extends: Root, plugins: [inject({ mailer: 'live' })] });
  const Again = defineClass('Again', { extends: Live, plugins: [fake] });
  const Other = defineClass('Other', {
    extends: Live,
    plugins: [inject({ mailer: 'other', clock: 'other' })],
  });
  const Heir = defineClass('Heir', { extends: Other });
  expect([Live, Again, Other, Heir].map((Class) => new Class().mailer)).toEqual([
    'live',
    'fake',
    'other',
    'other',
  ]);
});

test("an injection replaces a parent's method, and gives way to a child's", () => {
  const Base = defineModel('Base', { abstract: true, methods: { send: (): string => 'base' } });
  const Fake = defineModel('Fake', {
    abstract: true,
    extends: Base,
    plugins: [inject({ send: () => 'fake' })],
  });
  expect(new (defineModel('Heir', { extends: Fake }))().send()).toBe('fake');
  expect(new (defineModel('Own', { extends: Fake, methods: { send: () => 'own' } }))().send()).toBe('own');
});

test('the method of a plain class in the middle holds for all that is defined below it', () => {
  const Root: new () => object = defineClass('Root', { plugins: [inject({ send: () => 'root' })] });
  class Middle extends Root {
    send(): string {
      return 'middle';
    }
  }
  const Leaf = defineClass('Leaf', { extends: defineClass('Child', { extends: Middle }) });
  const Fake = defineClass('Fake', { extends: Middle, plugins: [inject({ send: () => 'fake' })] });
  expect([Leaf, Fake, defineClass('Heir', { extends: Fake })].map((Class) => new Class().send())).toEqual([
    'middle',
    'fake',
    'fake',
  ]);
});

test.each([rules.methodName('camelCase'), off('method-name')])(
  "children keep what their parent made of a plugin's rule",
  (choice) => {
    const house = definePlugin({ name: 'house', rules: presets.snakeCase });
    const methods = { loadUser() {} };
    const Adapter = defineClass('Adapter', { plugins: [house], rules: choice, methods });
    expect(violationsOf(() => defineClass('Strict', { extends: Adapter, plugins: [house] }))).toEqual([
      'method-name loadUser',
    ]);
    expect(checkClass(defineClass('Child', { extends: Adapter }))).toEqual([]);
    const define = createModelFactory({ plugins: [house] });
    expect(
      checkClass(define('Note', { extends: define('Base', { abstract: true, rules: choice, methods }) })),
    ).toEqual([]);
  },
);

test("stopAt leaves a library's base alone, for descendants too", () => {
  class Vendor {
    FromJSON(): void {}
  }
  const Mine = defineClass('Mine', { extends: Vendor, stopAt: Vendor, methods: { FromJSON() {} } });
  expect(violationsOf(() => defineClass('Child', { extends: Mine, methods: { Load() {} } }))).toEqual([
    'method-name Load',
  ]);
});

test('a nested class is no method', () => {
  class NotFound extends Error {}
  const options = {
    rules: rules.fieldName('camelCase'),
    statics: { NotFound },
    plugins: [inject({ NotFound })],
  };
  expect([defineClass('Client', options).NotFound, new (defineModel('Order', options))().NotFound]).toEqual([
    NotFound,
    NotFound,
  ]);
  expect(violationsOf(() => defineClass('Client', { statics: { FETCH() {} } }))).toEqual([
    'method-name FETCH',
  ]);
});

test('a later check sees what was added to a product or taken from it, and children are not refused for it', () => {
  const Store = defineClass('Store', { methods: { open() {} } });
  Object.assign(Store.prototype, { save() {}, Load_All() {} });
  Reflect.deleteProperty(Store.prototype, 'open');
  expect(checkClass(Store, rules.requiredMethods(['save', 'open'])).map(({ member }) => member)).toEqual([
    'Load_All',
    'open',
  ]);
  expect(defineClass('Child', { extends: Store, rules: rules.requiredMethods(['save']) }).name).toBe('Child');
});

test('a slip in what prepare returns gets a warning with the nearest name', () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  const sloppy = definePlugin({
    name: 'sloppy',
    prepare: untyped(() => ({ method: {}, statics: () => {} })),
  });
  defineClass('Job', {
    plugins: [sloppy, definePlugin({ name: 'echo', prepare: untyped((draft: object) => draft) })],
  });
  expect(warn.mock.calls.flat()).toEqual([
    "Plugin 'sloppy' gives Job 'method' from 'prepare', which is dropped. Did you mean 'methods'?",
    "Plugin 'sloppy' gives Job 'statics' from 'prepare', which must be an object keyed by name.",
  ]);
});
