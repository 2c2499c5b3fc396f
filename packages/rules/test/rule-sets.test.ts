import { afterEach, expect, jest, test } from '@jest/globals';
import { assertClass, checkClass, enforce, off, presets, type RuleSet, rules, warn } from 'modelsmith/rules';

class Store {
  load_all(): void {}
  saveAll(): void {}
}

function faulted(set: RuleSet): (string | undefined)[] {
  return checkClass(Store, set).map(({ member }) => member);
}

afterEach(() => {
  jest.restoreAllMocks();
});

test('a later rule replaces an earlier one with its id, at any nesting', () => {
  expect(faulted(presets.recommended)).toEqual(['load_all']);
  expect(faulted(presets.snakeCase)).toEqual(['saveAll']);
  expect(faulted([[presets.recommended], [[rules.methodName('snake_case')]]])).toEqual(['saveAll']);
});

test('lists of names add up, and a repeated name is reported once', () => {
  expect(faulted([rules.requiredMethods(['a', 'b']), rules.requiredMethods(['b', 'c'])])).toEqual([
    'a',
    'b',
    'c',
  ]);
  expect(faulted([rules.reservedNames(['saveAll']), rules.reservedNames(['x'])])).toEqual(['saveAll']);
});

test('off removes what came before it', () => {
  expect(faulted([presets.recommended, off('method-name')])).toEqual([]);
  expect(faulted([off('method-name'), presets.recommended])).toEqual(['load_all']);
  expect(
    faulted([rules.requiredMethods(['a']), off('required-methods'), rules.requiredMethods(['b'])]),
  ).toEqual(['b']);
});

test('warn reports without throwing', () => {
  const print = jest.spyOn(console, 'warn').mockImplementation(() => {});
  const lenient = [presets.recommended, warn(rules.methodName('camelCase'))];
  expect(checkClass(Store, lenient)).toMatchObject([{ severity: 'warning' }]);
  expect(print).not.toHaveBeenCalled();
  expect(assertClass(Store, lenient)).toBe(Store);
  expect(print.mock.calls).toEqual([
    ["Store.load_all: method name is not camelCase; rename to 'loadAll' [method-name]"],
  ]);
});

test('a warned list does not soften the names of another', () => {
  expect(checkClass(Store, [rules.requiredMethods(['a']), warn(rules.requiredMethods(['b']))])).toMatchObject(
    [
      { member: 'a', severity: 'error' },
      { member: 'b', severity: 'warning' },
    ],
  );
});

test('descendants inherit rules and may change them, without touching their siblings', () => {
  @enforce(presets.recommended)
  class Base {}
  @enforce(off('method-name'))
  class Lenient extends Base {
    Odd(): void {}
  }
  class Strict extends Base {
    Odd(): void {}
  }
  expect(checkClass(class Heir extends Lenient {})).toEqual([]);
  expect(() => enforce()(Strict)).toThrow('Strict.Odd');
});

test('stacked decorators add up, and a refused one leaves nothing', () => {
  @enforce(rules.reservedNames(['b']))
  @enforce(rules.reservedNames(['a']))
  class Base {}
  expect(() => enforce(rules.requiredMethods(['save']))(Base)).toThrow('Base.save');
  expect(checkClass(Object.assign(class Child extends Base {}, { a: 1, b: 2 }))).toMatchObject([
    { member: 'a' },
    { member: 'b' },
  ]);
});

test('what is not a rule is refused', () => {
  expect(() => faulted([undefined as never])).toThrow('Expected a rule or an array of rules, got undefined');
  expect(() => faulted(rules.finalClass as never)).toThrow('got a function; call it first');
  expect(() => enforce(Store as never)).toThrow('got a class; call it first');
  expect(() => off(rules.finalClass() as never)).toThrow("off needs a rule's id");
});
