import { test } from '@jest/globals';
import { rules, testRule } from 'modelsmith/rules';

function withConstant(value: unknown): new () => object {
  return Object.assign(class Limits {}, { VALUE: value });
}

test('constant-type allows simple values and frozen arrays of them', () => {
  const nested = Object.freeze([Object.freeze([1])]);
  const refused = [
    {},
    Object.freeze({}),
    null,
    undefined,
    Symbol(),
    /x/,
    () => 1,
    nested,
    Object.freeze([null]),
  ];
  testRule(rules.constantType(), {
    valid: [
      ...[0, '', false, 1n, Object.freeze([]), Object.freeze([1, 'a'])].map(withConstant),
      Object.assign(class Cache {}, { entries: {}, 缓存: {} }),
    ],
    invalid: [
      ...refused.map((value) => ({
        class: withConstant(value),
        violations: [{ ruleId: 'constant-type', member: 'VALUE', suggestion: /^use a number/ }],
      })),
      { class: withConstant([1]), violations: [{ suggestion: 'wrap it in Object.freeze()' }] },
    ],
  });
});

test('constant-type judges the value that the class ends up with', () => {
  testRule(rules.constantType(), {
    valid: [Object.assign(class Mended extends withConstant({}) {}, { VALUE: 1 })],
    invalid: [
      {
        class: Object.assign(class Child extends withConstant(1) {}, { VALUE: { x: 1 } }),
        violations: [{ declaredIn: 'Child', message: 'Child.VALUE: constant is an object' }],
      },
    ],
  });
});
