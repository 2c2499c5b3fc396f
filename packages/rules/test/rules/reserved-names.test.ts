import { test } from '@jest/globals';
import { rules, testRule } from 'modelsmith/rules';

test('reserved-names covers every kind of member that the author declares', () => {
  testRule(rules.reservedNames(['get', 'meta', 'valueOf']), {
    valid: [class Plain {}, class Cache extends Map {}],
    invalid: [
      {
        class: class Page {
          static meta = 1;
          get(): void {}
          valueOf(): void {}
        },
        violations: [{ ruleId: 'reserved-names', member: 'get' }, { member: 'valueOf' }, { member: 'meta' }],
      },
    ],
  });
});
