import { test } from '@jest/globals';
import { rules, testRule } from 'modelsmith/rules';

test('field-name covers accessors and static data, but not constants or nested classes', () => {
  testRule(rules.fieldName('camelCase'), {
    valid: [
      class Cache {
        static hitCount = 0;
        static MAX_SIZE = 5;
        static Entry = class {};
        static get DEFAULT(): number {
          return 1;
        }
        get isEmpty(): boolean {
          return true;
        }
        Not_a_field(): void {}
      },
    ],
    invalid: [
      {
        class: class Cache {
          static hit_count = 0;
          get IsEmpty(): boolean {
            return true;
          }
        },
        violations: [
          { ruleId: 'field-name', member: 'IsEmpty', suggestion: "rename to 'isEmpty'" },
          { member: 'hit_count', suggestion: "rename to 'hitCount'" },
        ],
      },
    ],
  });
});
