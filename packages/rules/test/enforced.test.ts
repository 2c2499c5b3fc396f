import { EventEmitter } from 'node:events';
import { afterEach, expect, jest, test } from '@jest/globals';
import { defineRule, enforced, presets, RuleViolationError, rules, warn } from 'modelsmith/rules';

const strict = [presets.recommended, rules.fieldName('camelCase'), rules.noInternalOverride()];

afterEach(() => {
  jest.restoreAllMocks();
});

test('an undecorated descendant is refused each time it is constructed', () => {
  class Base extends enforced(presets.recommended) {}
  class Child extends Base {
    static DATA = {};
    Run(): void {}
  }
  expect(new Base()).toBeInstanceOf(Base);
  expect(() => new Child()).toThrow(RuleViolationError);
  expect(() => new Child()).toThrow('2 rule violations');
});

test('a class is checked once', async () => {
  const checked: string[] = [];
  const spy = defineRule({ id: 'spy', description: 'Counts', check: ({ name }) => void checked.push(name) });
  class Base extends enforced(spy) {}
  class Child extends Base {}
  for (const Class of [Child, Child, Base, Child]) new Class();
  await Promise.resolve();
  new Child();
  expect(checked).toEqual(['Child', 'Base']);
});

test('instance fields are checked, whether declared or assigned', () => {
  class Declared extends enforced(strict) {
    user_name = '';
  }
  class Assigned extends enforced(strict) {
    constructor() {
      super();
      Object.assign(this, { OnData: () => {} });
    }
  }
  expect(() => new Declared()).toThrow(
    "Declared.user_name: field name is not camelCase; rename to 'userName'",
  );
  expect(() => new Declared()).toThrow('Declared.user_name');
  expect(() => new Assigned()).toThrow('Assigned.OnData');
});

test('an arrow-function field cannot replace a final method, but binding it is fine', () => {
  class Base extends enforced(rules.finalMethods(['save'])) {
    save(): void {}
  }
  class Bound extends Base {
    constructor() {
      super();
      this.save = this.save.bind(this);
    }
  }
  class Replaced extends Base {
    override save = (): void => {};
  }
  expect(new Bound()).toBeInstanceOf(Base);
  expect(() => new Replaced()).toThrow('Replaced.save: overrides a final method of Base');
});

test('the first instance works like the others, and its constructor runs once', async () => {
  class Counter extends enforced(strict) {
    static #made = 0;
    #count: number;
    serial = ++Counter.#made;
    next = (): number => ++this.#count;
    constructor(start: number) {
      super();
      this.#count = start;
    }
  }
  const [first, second] = [new Counter(10), new Counter(20)];
  expect([first.serial, first.next(), second.serial, second.next()]).toEqual([1, 11, 2, 21]);
  expect(Object.keys(first)).toEqual(['serial', 'next']);
  await Promise.resolve();
  expect(Object.assign(first, { Added_later: 1 }).Added_later).toBe(1);
});

test('with rules that ignore fields, the first instance is no Proxy', () => {
  class Point extends enforced(presets.recommended) {
    x = 1;
  }
  expect(structuredClone(new Point()).x).toBe(1);
});

test('nor is it with Object as the parent', () => {
  class Point extends enforced(strict, Object) {
    x = 1;
  }
  expect(structuredClone(new Point()).x).toBe(1);
});

test('a parent keeps its arguments, internal slots, private members and statics', async () => {
  const print = jest.spyOn(console, 'warn');
  class Vault {
    static kind = 'vault';
    #secret = 7;
    open(): number {
      return this.#secret;
    }
  }
  class Safe extends enforced(strict, Vault) {}
  class Cache extends enforced(strict, Map<string, number>) {}
  class Failure extends enforced(strict, Error) {}
  class Bus extends enforced([presets.snakeCase, rules.fieldName('snake_case')], EventEmitter) {}
  expect([new Safe().open(), Safe.kind]).toEqual([7, 'vault']);
  expect(new Cache([['a', 1]]).get('a')).toBe(1);
  expect(new Failure('no').message).toBe('no');
  expect(new Bus().on('x', () => {}).emit('x')).toBe(true);
  await Promise.resolve().then().then();
  expect(print).not.toHaveBeenCalled();
});

test('under a parent, a bad field is printed after the first construction and stops the next', async () => {
  const printed = new Promise((resolve) => jest.spyOn(console, 'warn').mockImplementation(resolve));
  class Cache extends enforced(strict, Map) {
    hit_count = 0;
    miss_count = 0;
  }
  new Cache();
  expect(await printed).toMatch(/Cache.hit_count.*\n.*Cache.miss_count/);
  expect(() => new Cache()).toThrow('2 rule violations');
});

test('each warning is printed once', async () => {
  const print = jest.spyOn(console, 'warn').mockImplementation(() => {});
  class Row extends enforced(warn(strict)) {
    first_name = '';
    last_name = '';
    Save(): void {}
  }
  new Row();
  await Promise.resolve();
  new Row();
  expect(print.mock.calls.map(([line]) => line.split(':')[0])).toEqual([
    'Row.Save',
    'Row.first_name',
    'Row.last_name',
  ]);
});

test('nested bases add up their rules', () => {
  class Base extends enforced(presets.recommended) {}
  class Child extends enforced(rules.requiredMethods(['save']), Base) {
    Run(): void {}
  }
  expect(() => new Child()).toThrow(/Child.Run.*\n.*Child.save/);
});

test('a missing parent is refused', () => {
  expect(() => enforced(strict, undefined as never)).toThrow('Expected a class, got undefined');
});
