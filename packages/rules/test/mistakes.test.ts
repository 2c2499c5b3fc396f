import { afterEach, expect, jest, test } from '@jest/globals';
import {
  checkClass,
  checkDefinition,
  checkModule,
  defineRule,
  enforce,
  enforced,
  off,
  onSubclass,
  presets,
  rules,
  testRule,
  warn,
} from 'modelsmith/rules';

class Job {
  Run(): void {}
}
const loosely = (value: unknown) => value as never;
const variadic = (call: unknown) => call as (...args: unknown[]) => unknown;

function warningsOf(work: () => unknown): unknown[] {
  const print = jest.spyOn(console, 'warn').mockImplementation(() => {});
  work();
  return print.mock.calls.flat();
}

afterEach(() => {
  jest.restoreAllMocks();
});

test.each<[string, () => unknown]>([
  ["no option 'stopat'. Did you mean 'stopAt'?", () => checkClass(Job, [], loosely({ stopat: Job }))],
  ["no option 'abstact'. Did you mean 'abstract'?", () => enforce([], loosely({ abstact: true }))],
  ["enforced has no option 'abstract'", () => enforced([], Job, loosely({ abstract: true }))],
  ["checkModule has no option 'name'", () => checkModule({ Job, Error }, [], loosely({ name: 'Job' }))],
  ['stopAt takes classes, not a string', () => checkClass(Job, [], loosely({ stopAt: 'Job' }))],
  ['in an object, not a class', () => checkClass(Job, [], loosely(Job))],
  ['abstract is true or false', () => checkClass(Job, [], loosely({ abstract: 'no' }))],
  [
    "Did you mean 'method-name'?",
    () => checkModule({ Job, Error }, [presets.recommended, off('methodName')]),
  ],
  ['all its rules in one array', () => variadic(enforce)(presets.recommended, rules.finalClass())],
  ['all its rules in one array', () => variadic(checkClass)(Job, [], presets.recommended)],
  ["Did you mean 'abstract'?", () => checkDefinition(loosely({ name: 'Job', abstact: true }))],
  ['Pass it to report()', () => checkClass(Job, loosely({ id: 'a', check: () => 'is bad' }))],
  ['Pass it to report()', () => checkClass(Job, loosely({ id: 'a', check: () => [{ message: 'is bad' }] }))],
  ['off takes one id', () => variadic(off)('class-name', 'method-name')],
  ['warn takes one rule or one array', () => variadic(warn)(rules.finalClass(), rules.constantName())],
  ["Did you mean 'ignoresFields'?", () => defineRule(loosely({ id: 'a', ignoreFields: true, check() {} }))],
  ["must be 'error' or 'warning'", () => defineRule(loosely({ id: 'a', severity: 'warn', check() {} }))],
  [
    "Did you mean 'suggestion'?",
    () =>
      checkClass(
        Job,
        defineRule({
          id: 'a',
          description: '',
          check: (_, report) => report(loosely({ message: 'no', sugestion: 'fix' })),
        }),
      ),
  ],
])('a slip gets one warning: %s', (text, slip) => {
  expect(warningsOf(slip)).toEqual([expect.stringContaining(text)]);
});

test('turning off a rule that is not on, and keys of your own on a rule, are no slips', () => {
  const set = [
    rules.constantName(),
    ['constant-type', 'house-rule'].map(off),
    [rules.finalClass()].map(warn),
  ];
  expect(
    warningsOf(() => checkClass(Job, [set, defineRule(loosely({ id: 'a', docs: 'url', check() {} }))])),
  ).toEqual([]);
});

test('a slip in an option of a rule is refused', () => {
  expect(() => rules.methodName('camelCase', loosely({ exept: [] }))).toThrow("Did you mean 'except'?");
  expect(() => rules.fieldName('camelCase', loosely(['id']))).toThrow('takes { except: [...] }');
  expect(() => rules.constantType({ allow: [loosely('regex')] })).toThrow("Did you mean 'regexp'?");
  expect(() => onSubclass(Job, loosely(undefined))).toThrow('needs a function');
});

test('a table may have one kind of case, and a malformed one says what it lacks', () => {
  const rule = rules.methodName('camelCase');
  testRule(rule, { valid: [class Good {}] });
  testRule(rule, { invalid: [{ class: Job, violations: [{ member: 'Run' }] }] });
  expect(() => testRule(rule, { invalid: [loosely(Job)] })).toThrow('invalid[0] must be { class, violations');
  expect(() => testRule(rule, loosely({ valid: [Error], invlaid: [] }))).toThrow("Did you mean 'invalid'?");
  expect(() => testRule(rule, loosely(undefined))).toThrow('needs a table');
});
