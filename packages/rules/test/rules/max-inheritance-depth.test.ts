import { Transform } from 'node:stream';
import { expect, test } from '@jest/globals';
import { enforced, rules, testRule } from 'modelsmith/rules';

class A {}
class B extends A {}

test('max-inheritance-depth counts the levels that the author made', () => {
  testRule(rules.maxInheritanceDepth(1), {
    valid: [A, B, class Upper extends Transform {}, class Guarded extends enforced([], A) {}],
    invalid: [
      {
        class: class C extends B {},
        violations: [
          {
            ruleId: 'max-inheritance-depth',
            message: 'C: inheritance depth is 2 (C < B < A), over the limit of 1',
          },
        ],
      },
    ],
  });
});

test.each([-1, 1.5, Number.NaN])('a limit of %p is refused', (limit) => {
  expect(() => rules.maxInheritanceDepth(limit)).toThrow('needs an integer, 0 or more');
});
