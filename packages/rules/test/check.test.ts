import { expect, test } from '@jest/globals';
import {
  assertClass,
  checkClass,
  checkModule,
  defineRule,
  enforce,
  presets,
  RuleCrashError,
  RuleViolationError,
  rules,
  type Shape,
} from 'modelsmith/rules';

class invalidClass {
  static DATA = { x: 1 };
  InvalidMethod(): void {}
}

class Legacy {
  LoadUser(): void {}
}

class Service extends Legacy {}

test('all violations come in one TypeError', () => {
  const violations = checkClass(invalidClass, presets.recommended);
  expect(violations.map(({ ruleId }) => ruleId)).toEqual(['class-name', 'method-name', 'constant-type']);
  const assert = () => assertClass(invalidClass, presets.recommended);
  expect(assert).toThrow(RuleViolationError);
  expect(assert).toThrow(TypeError);
  expect(assert).toThrow(expect.objectContaining({ name: 'RuleViolationError', violations }));
  expect(new RuleViolationError(violations).message.split('\n')).toEqual([
    '3 rule violations:',
    "  - invalidClass: class name is not PascalCase; rename to 'InvalidClass' [class-name]",
    "  - invalidClass.InvalidMethod: method name is not camelCase; rename to 'invalidMethod' [method-name]",
    '  - invalidClass.DATA: constant is an object; use a number, string, boolean, bigint or a frozen array of those [constant-type]',
  ]);
});

test('a bad member of an unchecked parent is found from its child', () => {
  expect(checkClass(Service, presets.recommended)).toStrictEqual([
    {
      ruleId: 'method-name',
      severity: 'error',
      className: 'Service',
      member: 'LoadUser',
      declaredIn: 'Legacy',
      message: 'Service.LoadUser (declared in Legacy): method name is not camelCase',
      suggestion: "rename to 'loadUser'",
    },
  ]);
});

test('stopAt leaves alone a base, its ancestors and the overrides that it dictates', () => {
  @enforce(presets.recommended, { stopAt: Service })
  class Ours extends Service {
    override LoadUser(): void {}
  }
  class Child extends Ours {
    SaveUser(): void {}
  }
  expect(checkClass(Child)).toMatchObject([{ member: 'SaveUser' }]);
  expect(assertClass(Service, presets.recommended, { stopAt: [Legacy] })).toBe(Service);
});

test('a check leaves no rules behind', () => {
  assertClass(Legacy, rules.finalClass());
  expect(checkClass(Service)).toEqual([]);
});

test('checkModule checks each exported class once and skips the rest', () => {
  const exported = { Service, default: Service, VERSION: 1, nothing: null, make() {}, Factory: () => {} };
  expect(checkModule(exported, [presets.recommended, rules.requiredMethods(['LoadUser'])])).toMatchObject([
    { className: 'Service', member: 'LoadUser' },
  ]);
  expect(() => checkModule(Promise.resolve(exported), [])).toThrow('got a promise; await it');
  expect(() => checkModule(Service, [])).toThrow("Expected a module's exports, got a class");
});

test.each([
  [undefined, 'undefined'],
  [null, 'null'],
  ['Service', 'a string'],
  [new Service(), 'an object'],
  [() => {}, 'a function'],
  [function plain() {}, 'a function'],
  [function* generate() {}, 'a function'],
  [async () => {}, 'a function'],
])('%p is not a class', (value, kind) => {
  for (const check of [checkClass, assertClass, enforce()]) {
    expect(() => check(value as never)).toThrow(new TypeError(`Expected a class, got ${kind}`));
  }
});

test('a rule sees the parents, and each member with its kind, owner and value', () => {
  const shapes: Shape[] = [];
  class Child extends invalidClass {
    static count = 2;
    get size(): number {
      return 1;
    }
  }
  checkClass(
    Child,
    defineRule({ id: 'spy', description: 'Keeps the shape', check: (s) => void shapes.push(s) }),
  );
  expect(shapes).toMatchObject([{ name: 'Child', parents: [{ name: 'invalidClass' }] }]);
  expect(shapes[0]?.members.map((m) => [m.name, m.kind, m.static, m.owner.name, m.value])).toEqual([
    ['InvalidMethod', 'method', false, 'invalidClass', invalidClass.prototype.InvalidMethod],
    ['DATA', 'constant', true, 'invalidClass', { x: 1 }],
    ['size', 'accessor', false, 'Child', undefined],
    ['count', 'field', true, 'Child', 2],
  ]);
});

test('a rule may report a sentence, or a member by its name', () => {
  const rule = defineRule({
    id: 'frown',
    description: 'Likes nothing',
    check(_, report) {
      report('too plain');
      report({ member: 'LoadUser', message: 'too slow' });
    },
  });
  expect(checkClass(Service, rule).map(({ message }) => message)).toEqual([
    'Service: too plain',
    'Service.LoadUser (declared in Legacy): too slow',
  ]);
});

test('a rule that crashes is reported as such', () => {
  const cause = new Error('boom');
  const fail = (): never => {
    throw cause;
  };
  const run = (check: () => void) => () =>
    checkClass(Service, defineRule({ id: 'shaky', description: '', check }));
  expect(run(fail)).toThrow(RuleCrashError);
  expect(run(fail)).toThrow("Rule 'shaky' crashed while checking Service: Error: boom");
  expect(run(fail)).toThrow(expect.objectContaining({ ruleId: 'shaky', cause }));
  expect(run(async () => fail())).toThrow('check must be synchronous');
  expect(() => defineRule({ id: 'empty' } as never)).toThrow('defineRule needs an id and a check');
});
