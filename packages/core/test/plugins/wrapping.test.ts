import { types } from 'node:util';
import { describe, expect, test } from '@jest/globals';
import {
  defineClass,
  definePlugin,
  metaclass,
  timed,
  trace,
  ValidationError,
  validateArgs,
  wrapMethods,
} from 'modelsmith/core';
import { checkClass, rules } from 'modelsmith/rules';
import * as z from 'zod';
import { untyped } from '../failures.js';

function recording(calls: string[], label = '') {
  return definePlugin({
    name: 'recording',
    prepare: (draft) =>
      wrapMethods(draft, ({ className, method, args }, next) => {
        calls.push(`${label}${className}.${method}`);
        return typeof args[0] === 'number' ? next([args[0] * 2]) : next();
      }),
  });
}

describe('wrapMethods', () => {
  const close = Symbol('close');
  class Library extends Map {
    static open(): string {
      return 'open';
    }
    #kept = 1;
    _scale(by: number): number {
      return this.#kept * by;
    }
    [close](): void {}
  }

  test("it wraps inherited, static and symbol-named methods once, and not the platform's", () => {
    const calls: string[] = [];
    const Child = defineClass('Child', {
      extends: defineClass('Mine', { extends: Library, plugins: [recording(calls)] }),
    });
    const child = new Child().set('a', 1);
    expect([child._scale(2), child[close](), Child.open()]).toEqual([4, undefined, 'open']);
    expect(new Library()._scale(2)).toBe(2);
    expect(calls).toEqual(['Child._scale', 'Child.[close]', 'Child.open']);
  });

  test('the wrapper of an inherited method is no override', () => {
    const strict = [rules.noInternalOverride(), rules.finalMethods(['open'])];
    const Base = defineClass('Base', { extends: Library, rules: strict });
    const Traced = metaclass({ plugins: [trace(() => {}), timed(() => {})] })(class Traced extends Base {});
    expect(checkClass(defineClass('Heir', { extends: Traced }))).toEqual([]);
  });

  test('it follows a method that is replaced on the parent later', () => {
    const calls: string[] = [];
    class Mailer {
      send(): string {
        return 'sent';
      }
    }
    const Child = defineClass('Child', { extends: Mailer, plugins: [recording(calls), timed(() => {})] });
    const Heir = defineClass('Heir', { extends: Child });
    Mailer.prototype.send = () => 'faked';
    expect([new Child().send(), new Heir().send()]).toEqual(['faked', 'faked']);
    expect(calls).toEqual(['Child.send', 'Heir.send']);
  });

  test("a child's plugin of the same name takes over its parent's methods", () => {
    const calls: string[] = [];
    const Parent = defineClass('Parent', { plugins: [recording(calls, 'old ')], methods: { run() {} } });
    new (defineClass('Child', { extends: Parent, plugins: [recording(calls, 'new ')] }))().run();
    expect(calls).toEqual(['new Child.run']);
    expect(() => wrapMethods(untyped(Parent), () => {})).toThrow('takes the draft');
  });
});

describe.each([
  ['timed', timed(() => {})],
  ['validateArgs', validateArgs(z.any())],
])('a function under %s', (_, wrap) => {
  test('keeps its properties and its metadata', () => {
    const store = new WeakMap<object, Map<unknown, unknown>>();
    const polyfill = {
      defineMetadata: (key: unknown, value: unknown, target: object) =>
        store.set(target, new Map(store.get(target)).set(key, value)),
      getOwnMetadata: (key: unknown, target: object) => store.get(target)?.get(key),
      getOwnMetadataKeys: (target: object) => [...(store.get(target)?.keys() ?? [])],
    };
    const handler = Object.assign((id: number) => id, { route: '/users', [Symbol.for('guard')]: 1 });
    polyfill.defineMetadata('role', 'admin', handler);
    Object.assign(Reflect, polyfill);
    const wrapped = wrap(handler);
    for (const key of Object.keys(polyfill)) Reflect.deleteProperty(Reflect, key);
    expect({ ...wrapped }).toEqual({ ...handler });
    expect([wrapped.length, polyfill.getOwnMetadata('role', wrapped)]).toEqual([1, 'admin']);
  });

  test('stays a generator', async () => {
    const echo = wrap(function* (first: string): Generator<string, string, string> {
      return yield first;
    });
    const pages = wrap(async function* (first: string) {
      yield first;
    });
    const running = echo('a');
    expect([running.next().value, running.next('b').value, (await pages('c').next()).value]).toEqual([
      'a',
      'b',
      'c',
    ]);
    expect([echo, pages].map(types.isGeneratorFunction)).toEqual([true, true]);
    expect([echo, pages].map(types.isAsyncFunction)).toEqual([false, true]);
  });

  test('may be frozen, or a bound constructor', () => {
    function Point(this: { x: number }, x: number): number {
      if (new.target) this.x = x;
      return x;
    }
    expect(Reflect.construct(wrap(Point.bind(untyped(null))), [1])).toEqual(
      expect.objectContaining({ x: 1 }),
    );
    expect(wrap(untyped(Object.freeze(Point)) as (x: number) => number)(2)).toBe(2);
    expect(() => wrap(untyped(Object.freeze(class {})))).toThrow('not to a class');
  });

  test('stays a constructor, or stays none', () => {
    function Point(this: { x: number }, x: number): void {
      this.x = x;
    }
    Point.prototype.origin = 0;
    const Wrapped: new (x: number) => { x: number; origin: number } = untyped(wrap(Point));
    class Pixel extends Wrapped {}
    expect([
      new Wrapped(1) instanceof Point,
      new Pixel(2) instanceof Pixel,
      new Pixel(2).x,
      new Pixel(2).origin,
    ]).toEqual([true, true, 2, 0]);
    expect(() =>
      Reflect.construct(
        wrap(() => {}),
        [],
      ),
    ).toThrow('not a constructor');
  });
});

test("a generator's arguments are checked at the call, or once its async schemas have been awaited", async () => {
  expect(() => validateArgs(z.string())(function* (_: string) {})(untyped(1))).toThrow(ValidationError);
  const pages = validateArgs(
    z
      .string()
      .trim()
      .refine(async (name) => name !== ''),
  )(async function* (name) {
    yield name;
  });
  expect((await pages(' a ').next()).value).toBe('a');
  const refused = pages('');
  await new Promise((resolve) => setTimeout(resolve));
  await expect(refused.next()).rejects.toBeInstanceOf(ValidationError);
});

test("a promise's own members reach the caller, and share their state with it", async () => {
  const upload = Object.assign(Promise.resolve('done'), { progress: 0, cancel: () => 'cancelled' });
  const ends: boolean[] = [];
  const running = timed(({ failed }) => ends.push(failed))(() => upload)();
  upload.progress = 50;
  expect([running.cancel(), running.progress, await running, ends]).toEqual([
    'cancelled',
    50,
    'done',
    [false],
  ]);
});
