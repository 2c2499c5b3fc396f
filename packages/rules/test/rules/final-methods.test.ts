import { expect, test } from '@jest/globals';
import { enforce, off, rules, testRule, warn } from 'modelsmith/rules';

class Root {
  save(): void {}
  load(): void {}
  toJSON(): void {}
}

@enforce(rules.finalMethods(['save', 'toJSON']))
class Base extends Root {
  override save(): void {}
}

class Child extends Base {
  override save(): void {}
}

test('final-methods binds the descendants of the class that sets it', () => {
  testRule([], {
    valid: [
      Base,
      class Loader extends Base {
        static save(): void {}
        override load(): void {}
      },
    ],
    invalid: [
      {
        class: Child,
        violations: [{ ruleId: 'final-methods', message: 'Child.save: overrides a final method of Base' }],
      },
      { class: class Grandchild extends Child {}, violations: [{ member: 'save', declaredIn: 'Child' }] },
      {
        class: class Printer extends Base {
          override toJSON(): void {}
        },
        violations: [{ member: 'toJSON' }],
      },
    ],
  });
});

test('as the argument of a check, it refuses any override', () => {
  testRule(rules.finalMethods(['load']), {
    valid: [Root],
    invalid: [
      {
        class: class Loader extends Root {
          override load(): void {}
        },
        violations: [{ member: 'load' }],
      },
    ],
  });
});

test('a descendant cannot lift it', () => {
  for (const attempt of [off('final-methods'), warn(rules.finalMethods(['save'])), rules.finalMethods([])]) {
    expect(() => enforce(attempt)(Child)).toThrow('overrides a final method of Base');
  }
});
