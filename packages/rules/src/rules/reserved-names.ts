import { requireNames } from '../arguments.js';
import { defineRule, type Rule } from '../rule.js';

/**
 * No member, of any kind, has one of these names. Lists add up.
 *
 * @example
 * rules.reservedNames(['init']);
 */
export function reservedNames(names: readonly string[]): Rule {
  const reserved = requireNames('reservedNames', names);
  return defineRule({
    id: 'reserved-names',
    description: `The names ${reserved.join(', ')} are not used`,
    additive: true,
    check({ allMembers }, report) {
      for (const member of allMembers) {
        if (member.owner.external || !reserved.includes(member.name)) continue;
        report({ member, message: 'the name is reserved', suggestion: 'rename it' });
      }
    },
  });
}
