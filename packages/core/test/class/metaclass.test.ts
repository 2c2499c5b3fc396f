// biome-ignore-all lint/complexity/noThisInStatic: which class `this` is, is what these tests are about
// biome-ignore-all lint/complexity/noStaticOnlyClass: likewise

import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { transformSync as swc } from '@swc/core';
import { transformSync as esbuild } from 'esbuild';
import { defineClass, definePlugin, inject, metaclass, registry, singleton, trace } from 'modelsmith/core';
import { checkClass, defineRule, enforce, off, presets, RuleViolationError, rules } from 'modelsmith/rules';
import { faultsOf, thrownBy, untyped } from '../failures.js';

const ts: typeof import('typescript-5') = createRequire(import.meta.url)('typescript-5');

afterEach(() => {
  jest.restoreAllMocks();
});

test('all three hooks run, with the options and the keys that a plugin accepts', () => {
  const log: unknown[] = [];
  const audit = definePlugin({
    name: 'audit',
    accepts: { topic: 'copied' },
    prepare(draft) {
      log.push([draft.name, Object.keys(draft.methods), Object.keys(draft.statics)]);
      return { methods: { audit: () => 'added', pay: () => 'added' }, constants: { LEVEL: 1 } };
    },
    created: (Class, { options, settings }) => void log.push([Class.LEVEL, options.team, settings.topic]),
    construct: ({ options }, next) => next([options.team]),
  });
  const Billing = metaclass({ plugins: [audit], options: { team: 'billing' }, topic: 'orders' })(
    class Billing {
      static count = 0;
      constructor(readonly team?: string) {}
      pay(): string {
        return 'own';
      }
    },
  );
  const billing = new Billing();
  expect([billing.team, billing.pay(), billing.audit()]).toEqual(['billing', 'own', 'added']);
  expect(log).toEqual([
    ['Billing', ['pay'], ['count']],
    [1, 'billing', 'orders'],
  ]);
  expect([billing.constructor === Billing, billing instanceof Billing, Billing.name]).toEqual([
    true,
    true,
    'Billing',
  ]);
  expect([inspect(billing), Object.keys(Billing.prototype)]).toEqual(["Billing { team: 'billing' }", []]);
});

test('with no construct it gives the same class, and touches only what a plugin changes', () => {
  class Cache {
    static size = 1;
    get empty(): boolean {
      return true;
    }
    drop(): void {}
  }
  const before = [
    Object.getOwnPropertyDescriptors(Cache),
    Object.getOwnPropertyDescriptor(Cache.prototype, 'empty'),
  ];
  const strip = definePlugin({ name: 'strip', prepare: ({ methods }) => void delete methods.drop });
  expect(metaclass({ plugins: [strip] })(Cache)).toBe(Cache);
  expect([
    Object.getOwnPropertyDescriptors(Cache),
    Object.getOwnPropertyDescriptor(Cache.prototype, 'empty'),
  ]).toEqual(before);
  expect('drop' in Cache.prototype).toBe(false);
});

test('a class that breaks its rules is refused as under enforce, and nothing hears of it', () => {
  const all = registry();
  class Job {
    static RUN = () => {};
    Load(): void {}
  }
  const options = {
    rules: [presets.recommended, rules.requiredMethods(['run'])],
    plugins: [all, inject({ log() {} })],
  };
  expect(thrownBy(RuleViolationError, () => metaclass(options)(Job)).violations).toEqual(
    checkClass(Job, options.rules),
  );
  expect([all.all(), 'log' in Job.prototype]).toEqual([[], false]);
  metaclass({ ...options, abstract: true })(class Base {});
  metaclass({ rules: presets.recommended, stopAt: Job })(class Mine extends Job {});
  expect(all.all()).toEqual([]);
});

test('rules and plugins pass between written and defined classes, and stacked decorators add up', () => {
  const [first, second] = [registry(), registry()];
  @metaclass({ plugins: [second, singleton()] })
  @metaclass({ plugins: [first], rules: rules.reservedNames(['b']) })
  @enforce(rules.reservedNames(['a']))
  class Base {}
  const Child = defineClass('Child', { extends: Base });
  @metaclass({ rules: off('reserved-names') })
  class Leaf extends Child {
    a(): void {}
  }
  expect([first.all(), second.all()]).toEqual([
    [Base, Child, Leaf],
    [Base, Child, Leaf],
  ]);
  expect(new Set([new Base(), new Base(), new Child(), new Child(), new Leaf(), new Leaf()]).size).toBe(3);
  expect(checkClass(Object.assign(class Other extends Base {}, { a: 1, b: 1 }))).toHaveLength(2);
});

test('in a call, private statics work through the class that a construct plugin gives', () => {
  const Ids = metaclass({ plugins: [singleton(), trace(() => {})] })(
    class Ids {
      static #last = 0;
      static next(): number {
        return ++this.#last;
      }
      static get last(): number {
        return this.#last;
      }
      static create(): object {
        return new this();
      }
    },
  );
  expect([Ids.next(), Ids.next(), Ids.last, Ids.create() === new Ids()]).toEqual([1, 2, 2, true]);
});

describe.each([
  ['standard', false],
  ['experimental', true],
])('%s decorators', (_, isLegacy) => {
  const source = `
    @metaclass({ plugins: [singleton()], rules: requiredStatics(['KIND']) })
    class Pool {
      static KIND = 'pool';
      static #opened = 0;
      static #step() { return 1; }
      static open() { return this.#opened += this.#step(); }
      #uses = 0;
      use() { return ++this.#uses; }
    }
    done([Pool.name, Pool.open(), Pool.open(), new Pool().use(), new Pool().use(), Pool.KIND]);`;
  const compilerOptions = { experimentalDecorators: isLegacy };
  const transform = isLegacy ? { legacyDecorator: true } : { decoratorVersion: '2023-11' as const };

  test.each([
    ['tsc', () => ts.transpile(source, { ...compilerOptions, target: ts.ScriptTarget.ES2022 })],
    [
      'esbuild',
      () => esbuild(source, { loader: 'ts', target: 'es2022', tsconfigRaw: { compilerOptions } }).code,
    ],
    [
      'swc',
      () =>
        swc(source, {
          jsc: { target: 'es2022', parser: { syntax: 'typescript', decorators: true }, transform },
        }).code,
    ],
  ])('compiled by %s', (_, compile) => {
    const done = jest.fn();
    new Function('metaclass', 'singleton', 'requiredStatics', 'done', compile())(
      metaclass,
      singleton,
      rules.requiredStatics,
      done,
    );
    expect(done).toHaveBeenCalledWith(['Pool', 1, 2, 1, 2, 'pool']);
  });
});

test('without the hook, a plain subclass is warned of once, at its first new', () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  const Written = metaclass({ rules: presets.recommended, plugins: [singleton()] })(class Written {});
  for (const Base of [defineClass('Defined'), Written]) {
    class Plain extends Base {
      Run(): void {}
    }
    expect(warn).not.toHaveBeenCalled();
    expect([new Plain(), new Plain()]).toEqual([expect.any(Plain), expect.any(Plain)]);
    expect(warn.mock.calls).toEqual([
      ["Plain.Run: method name is not camelCase; rename to 'run' [method-name]"],
    ]);
    warn.mockClear();
  }
  const shaky = defineRule({
    id: 'shaky',
    description: '',
    check: ({ parents }) => parents.forEach(untyped(0 in parents ? null : String)),
  });
  new (class Child extends defineClass('Parent', { rules: shaky }) {})();
  expect(warn).toHaveBeenCalledWith(expect.stringContaining("Rule 'shaky' crashed"));
});

test('a class that constructs itself by its name is warned that this passes by construct', () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  class Pool {
    static shared(): Pool {
      return new Pool();
    }
  }
  metaclass({ plugins: [inject({ size: 1 })] })(Pool);
  expect(warn).not.toHaveBeenCalled();
  metaclass({ plugins: [singleton()] })(Pool);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('Pool constructs itself by its name'));
});

test('so is one that constructs itself in a method that reads a static private member', () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  class Pool {
    static #shared: unknown;
    static shared(): unknown {
      Pool.#shared ??= new this();
      return Pool.#shared;
    }
  }
  metaclass({ plugins: [singleton()] })(Pool);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('Pool.shared reads a static #private member'));
});

test('misuse is explained', () => {
  expect(() => metaclass(untyped(class {}))).toThrow('Call it with its options first');
  expect(() => metaclass()(untyped(() => {}))).toThrow('It applies to a class');
  expect(faultsOf(() => metaclass(untyped({ plugin: [], stopAt: 'Base' }))(class Job {}))).toEqual([
    expect.stringContaining("'stopAt' takes a class"),
    "'plugin' is not an option. Did you mean 'plugins'?",
  ]);
});
