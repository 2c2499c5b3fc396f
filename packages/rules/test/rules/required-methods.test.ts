import { expect, test } from '@jest/globals';
import { enforce, enforced, rules, testRule } from 'modelsmith/rules';

const stored = rules.requiredMethods(['save', 'delete', 'update']);

class Saver {
  save(): void {}
}

test('required-methods names each one that is missing', () => {
  testRule(stored, {
    valid: [
      class Store extends Saver {
        delete(): void {}
        update(): void {}
      },
      class MapStore extends Map {
        save(): void {}
        update(): void {}
      },
    ],
    invalid: [
      {
        class: Saver,
        violations: [
          { ruleId: 'required-methods', member: 'delete', declaredIn: undefined },
          { message: 'Saver.update: required method is missing', suggestion: 'add the method update()' },
        ],
      },
      {
        class: class Lookalike extends Saver {
          static delete(): void {}
          get update(): () => void {
            return () => {};
          }
        },
        violations: [{ member: 'delete' }, { member: 'update' }],
      },
    ],
  });
});

test('an abstract base sets the rule for its descendants without meeting it', () => {
  @enforce(stored, { abstract: true })
  class Base extends Saver {}
  testRule([], {
    valid: [Base],
    invalid: [
      { class: class Child extends Base {}, violations: [{ member: 'delete' }, { member: 'update' }] },
    ],
  });
});

test('so does a base under enforced, which is never constructed itself', () => {
  class Base extends enforced(rules.requiredMethods(['save'])) {}
  class Good extends Base {
    save(): void {}
  }
  class Bad extends Base {}
  expect(new Good()).toBeInstanceOf(Base);
  expect(() => new Bad()).toThrow('Bad.save: required method is missing');
});

test('a lone name is refused', () => {
  expect(() => rules.requiredMethods('save' as never)).toThrow('requiredMethods needs an array of names');
});
