// A rule of your own: write it, test it on a table, and use it beside the built-in ones.
import { checkClass, defineRule, presets, testRule } from 'modelsmith/rules';

const noSharedState = defineRule({
  id: 'no-shared-state',
  description: 'Static fields hold no mutable objects',
  check(shape, report) {
    for (const member of shape.members) {
      if (member.kind !== 'field' || !member.static || Object.isFrozen(member.value)) continue;
      report({
        member,
        message: 'every instance shares this mutable object',
        suggestion: 'make it an instance field, or freeze it',
      });
    }
  },
});

class Cart {
  static currency = 'EUR';
  items: string[] = [];
}

class SharedCart {
  static items: string[] = [];

  AddItem(item: string): void {
    SharedCart.items.push(item);
  }
}

class GiftCart extends SharedCart {}

testRule(noSharedState, {
  valid: [Cart],
  invalid: [
    { class: SharedCart, violations: [{ member: 'items', message: /mutable object/ }] },
    { class: GiftCart, violations: [{ member: 'items', declaredIn: 'SharedCart' }] },
  ],
});

for (const { message, suggestion, ruleId } of checkClass(GiftCart, [presets.recommended, noSharedState])) {
  console.log(`${message}; ${suggestion} [${ruleId}]`);
}
