import { requireNames } from '../arguments.js';
import { defineRule, type Rule } from '../rule.js';
import { displayName } from '../shape.js';

/**
 * No descendant of the class that sets this rule overrides these methods. Lists add up.
 *
 * @example
 * rules.finalMethods(['charge']);
 */
export function finalMethods(names: readonly string[]): Rule {
  const final = requireNames('finalMethods', names);
  return defineRule({
    id: 'final-methods',
    description: `The methods ${final.join(', ')} are not overridden`,
    additive: true,
    check({ allMembers }, report, setBy) {
      for (const member of allMembers) {
        const { name, owner, overrides } = member;
        if (!overrides || !final.includes(name) || owner.external) continue;
        // The class that makes a method final may itself override it, as may its ancestors.
        if (owner === setBy || setBy?.ancestors.includes(owner)) continue;
        report({
          member,
          message: `overrides a final method of ${displayName(overrides.owner)}`,
          suggestion: 'remove or rename it',
        });
      }
    },
  });
}
