import { describe, expect, test } from '@jest/globals';
import { createModelFactory, defineClass, defineModel, definePlugin, field, registry } from 'modelsmith/core';
import { checkClass, presets, rules } from 'modelsmith/rules';
import { faultsOf, untyped, violationsOf } from '../failures.js';

const tagged = definePlugin({
  name: 'tagged',
  prepare: () => ({
    fields: { tag: field.text({ default: 'none' }) },
    methods: {
      shout() {
        return this.tag.toUpperCase();
      },
    },
    constants: { TAGS: ['none'] },
  }),
});

function recorder(name: string, log: string[], inner = false) {
  return definePlugin({
    name,
    inner,
    prepare: (draft) => void log.push(`${name} prepares ${draft.name}`),
    created: (target) => void log.push(`${name} sees ${target.name}`),
    construct({ target }, next) {
      log.push(`${name} builds ${target.name}`);
      return next();
    },
  });
}

test('hooks run in order, and an inner plugin prepares last and hears first', () => {
  const log: string[] = [];
  const Job = defineClass('Job', {
    plugins: [recorder('in', log, true), recorder('a', log), recorder('b', log)],
  });
  new Job();
  expect(log.map((line) => line.replace(' Job', '')).join(', ')).toBe(
    'a prepares, b prepares, in prepares, in sees, a sees, b sees, a builds, b builds, in builds',
  );
});

describe('prepare', () => {
  test('what it returns is added, unless the class declares that name', () => {
    const Note = defineModel('Note', { plugins: [tagged] });
    const Loud = defineModel('Loud', { plugins: [tagged], methods: { shout: () => 'own' } });
    expect([new Note().shout(), new Loud().shout()]).toEqual(['NONE', 'own']);
    expect(Object.isFrozen(Note.TAGS)).toBe(true);
  });

  test('its members and its own rules are checked', () => {
    const sloppy = definePlugin({
      name: 'sloppy',
      rules: rules.requiredMethods(['run', 'Helper']),
      prepare(draft) {
        draft.constants.LIMITS = {};
        return { methods: { Helper() {} } };
      },
    });
    expect(violationsOf(() => defineClass('Job', { plugins: [sloppy] })).sort()).toEqual([
      'constant-type LIMITS',
      'method-name Helper',
      'required-methods run',
    ]);
  });

  test("an inner plugin's members are exempt from naming, and satisfy requiredMethods", () => {
    const store = definePlugin({
      name: 'store',
      inner: true,
      prepare: () => ({ methods: { save() {}, saveAll() {} } }),
    });
    const define = createModelFactory({
      plugins: [store],
      rules: [presets.snakeCase, rules.requiredMethods(['save'])],
    });
    const Note = define('Note', {});
    expect(new Note().saveAll).toBeInstanceOf(Function);
    expect(checkClass(Note)).toEqual([]);
  });

  test('a member that it adds again to a child is no override', () => {
    const Base = defineModel('Base', {
      abstract: true,
      plugins: [tagged],
      rules: rules.finalMethods(['shout']),
    });
    expect(new (defineModel('Note', { extends: Base }))().shout()).toBe('NONE');
  });

  test('an override in a plain subclass survives in a defined grandchild', () => {
    const greeter = definePlugin({
      name: 'greeter',
      prepare: () => ({ methods: { greet: () => 'plugin' } }),
    });
    const Base: new () => object = defineClass('Base', { plugins: [greeter] });
    class Polite extends Base {
      greet(): string {
        return 'polite';
      }
    }
    expect(new (defineClass('Leaf', { extends: Polite }))().greet()).toBe('polite');
  });

  test('a child can omit a field that a plugin adds, however it was added', () => {
    const inPlace = definePlugin({
      name: 'inPlace',
      prepare(draft) {
        draft.fields.extra = field.text();
      },
    });
    const Base = defineModel('Base', { abstract: true, plugins: [tagged, inPlace] });
    const Bare = defineModel('Bare', { extends: Base, omit: ['tag', untyped('extra')] });
    expect(Object.keys(Bare.meta.fields)).toEqual([]);
    expect(Object.keys(Base.meta.fields)).toEqual(['tag', 'extra']);
  });

  test('its faults join the others', () => {
    const strict = definePlugin({ name: 'strict', prepare: (draft) => draft.fault('It needs an owner.') });
    const slow = definePlugin({ name: 'slow', prepare: untyped(async () => {}) });
    expect(faultsOf(() => defineClass('Job', { plugins: [strict, slow, tagged] }))).toEqual([
      'It needs an owner.',
      expect.stringContaining("Plugin 'slow' has an async 'prepare'"),
      expect.stringContaining("the field 'tag', but only a model has fields"),
    ]);
  });

  test('it adds entries to meta', () => {
    const labelled = definePlugin({
      name: 'labelled',
      prepare(draft) {
        draft.meta.label = draft.name.toLowerCase();
      },
    });
    expect(defineModel('Note', { plugins: [labelled] }).meta).toMatchObject({ label: 'note' });
  });
});

describe('inheritance', () => {
  test("options merge over the parent's, and each setting is inherited as declared", () => {
    const seen: Record<string, unknown> = {};
    const reader = definePlugin({
      name: 'reader',
      accepts: { path: 'own', owner: 'copied', tags: 'added', limits: 'merged' },
      created(_target, { name, options, settings: { path, owner, tags, limits } }) {
        seen[name] = { options, path, owner, tags, limits };
      },
    });
    const first = { options: { a: 1, b: 1 }, path: '/', owner: 'ann', tags: ['x'], limits: { a: 1, b: 1 } };
    const Base = defineModel('Base', { abstract: true, plugins: [reader], ...first });
    defineModel('Note', { extends: Base, options: { b: 2 }, tags: ['y'], limits: { b: 2 } });
    expect(seen).toEqual({
      Base: first,
      Note: { options: { a: 1, b: 2 }, owner: 'ann', tags: ['x', 'y'], limits: { a: 1, b: 2 } },
    });
  });

  test('in a diamond, a plugin runs once and the more derived one of a name wins', () => {
    const log: string[] = [];
    const version = (label: string) =>
      definePlugin({ name: 'audit', created: (target) => void log.push(`${label} ${target.name}`) });
    const Root = defineModel('Root', { abstract: true, plugins: [version('old')] });
    const Left = defineModel('Left', { abstract: true, extends: Root, plugins: [version('new')] });
    const Right = defineModel('Right', { abstract: true, extends: Root });
    defineModel('Leaf', { extends: [Left, Right] });
    expect(log).toEqual(['old Root', 'new Left', 'old Right', 'new Leaf']);
  });
});

describe('construct', () => {
  test('it runs once for each `new`, whatever the depth', () => {
    const log: string[] = [];
    const Base = defineClass('Base', { plugins: [recorder('a', log)], init: () => void log.push('init') });
    class Middle extends Base {}
    const Leaf = defineClass('Leaf', { extends: Middle });
    log.length = 0;
    expect([new Middle(), new Leaf()]).toEqual([expect.any(Middle), expect.any(Leaf)]);
    expect(log).toEqual(['a builds Middle', 'init', 'a builds Leaf', 'init']);
  });

  test("it can replace the arguments, by the class's options", () => {
    const seeded = definePlugin({ name: 'seeded', construct: ({ options }, next) => next([options.seed]) });
    const Cache = defineClass('Cache', { extends: Map, plugins: [seeded], options: { seed: [['a', 1]] } });
    expect(new Cache().get('a')).toBe(1);
  });

  test('one that returns nothing is named', () => {
    const Job = defineClass('Job', {
      plugins: [definePlugin({ name: 'lazy', construct: untyped(() => {}) })],
    });
    expect(() => new Job()).toThrow("Plugin 'lazy' gave no instance of Job");
  });
});

describe('a failed definition leaves no trace', () => {
  test('no plugin hears of a class with a fault', () => {
    const log: string[] = [];
    expect(() => defineClass('job', { plugins: [recorder('a', log)] })).toThrow(/PascalCase/);
    expect(log).toEqual(['a prepares job']);
  });

  test('when a later plugin throws, earlier ones undo their work', () => {
    const jobs = registry();
    const refusing = definePlugin({
      name: 'refusing',
      created() {
        throw new Error('refused');
      },
    });
    const echo = definePlugin({ name: 'echo', created: (target) => target });
    expect(() => defineClass('Job', { plugins: [jobs, echo, refusing] })).toThrow('refused');
    expect(jobs.all()).toEqual([]);
    expect(defineClass('Job', { plugins: [jobs] })).toBe(jobs.get('Job'));
  });
});

test('definePlugin lists what is wrong with a plugin', () => {
  expect(() => definePlugin(untyped({}))).toThrow(/needs a name/);
  const plugin = { name: 'audit', create() {}, prepare: 1, accepts: { path: 'copy' } };
  expect(faultsOf(() => definePlugin(untyped(plugin)))).toEqual([
    "'create' is not a hook. Did you mean 'created'?",
    "'prepare' must be a function.",
    "'accepts' must give 'path' one of: own, copied, added, merged.",
  ]);
});
