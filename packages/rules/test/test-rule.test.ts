import { expect, test } from '@jest/globals';
import { rules, testRule } from 'modelsmith/rules';

const rule = rules.className('PascalCase');
class Good {}
class bad {}

test('the tester lists every case that fails, and no other', () => {
  const run = () =>
    testRule(rule, {
      valid: [Good, bad],
      invalid: [
        { class: bad, violations: [{ message: /PascalCase/, member: undefined }] },
        { class: Good, violations: [{}] },
        { class: bad, violations: [{ message: /snake/ }] },
        { class: bad, violations: [{ ruleId: 'other' }] },
        { class: bad, violations: [{}, {}] },
        { class: Good, violations: [] },
      ],
    });
  const got = "got bad: class name is not PascalCase; rename to 'Bad' [class-name]";
  const failures = [
    `valid[1] bad: expected [], ${got}`,
    'invalid[1] Good: expected [{}], got none',
    `invalid[2] bad: expected [{"message":"/snake/"}], ${got}`,
    `invalid[3] bad: expected [{"ruleId":"other"}], ${got}`,
    `invalid[4] bad: expected [{},{}], ${got}`,
    'invalid[5] lists no violations',
  ];
  expect(run).toThrow(new Error(['Rule test failed:', ...failures].join('\n  - ')));
});

test('an empty table does not pass', () => {
  expect(() => testRule(rule, { valid: [], invalid: [] })).toThrow('the table is empty');
});
