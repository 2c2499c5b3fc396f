import { expect, test } from '@jest/globals';
import { defineRule, enforce, enforced, off, rules, testRule, warn } from 'modelsmith/rules';

@enforce(rules.finalClass())
class Money extends class Value {} {}
class Euro extends Money {}

test('final-class refuses descendants at any depth', () => {
  const violations = [{ ruleId: 'final-class', message: /extends the final class Money/ }];
  testRule([], {
    valid: [Money],
    invalid: [
      { class: Euro, violations },
      { class: class Cent extends Euro {}, violations },
    ],
  });
});

test('a descendant cannot lift it', () => {
  const impostor = defineRule({ id: 'final-class', description: 'Allows all', check() {} });
  for (const attempt of [off('final-class'), warn(rules.finalClass()), rules.finalClass(), impostor]) {
    expect(() => enforce(attempt)(Euro)).toThrow('extends the final class Money');
  }
});

test('under enforced, the class that extends the base is the final one', () => {
  class Token extends enforced(rules.finalClass(), class Value {}) {}
  class Forged extends Token {}
  expect(new Token()).toBeInstanceOf(Token);
  expect(() => new Forged()).toThrow('Forged: extends the final class Token');
});
