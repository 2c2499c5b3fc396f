import { test } from '@jest/globals';
import { recordDefinition, rules, testRule } from 'modelsmith/rules';

function withReadOnly(name: string, value: unknown): new () => object {
  return Object.defineProperty(class Limits {}, name, { value });
}

test('constant-name covers read-only static data and declared constants', () => {
  class Declared {}
  recordDefinition(Declared, {
    name: 'Declared',
    parents: [],
    members: [{ name: 'pageSize', kind: 'constant', static: true, value: 5 }],
    rules: [],
  });
  testRule(rules.constantName(), {
    valid: [
      withReadOnly('MAX_SIZE', 5),
      withReadOnly('create', () => {}),
      Object.assign(class Counter {}, { count: 0 }),
    ],
    invalid: [
      {
        class: withReadOnly('maxSize', 5),
        violations: [{ ruleId: 'constant-name', member: 'maxSize', suggestion: "rename to 'MAX_SIZE'" }],
      },
      { class: Declared, violations: [{ suggestion: "rename to 'PAGE_SIZE'" }] },
    ],
  });
});
