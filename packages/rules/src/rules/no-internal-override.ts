import { defineRule, type Rule } from '../rule.js';
import { displayName } from '../shape.js';

/**
 * A child does not redefine a parent's member whose name starts with an underscore.
 *
 * @example
 * rules.noInternalOverride();
 */
export function noInternalOverride(): Rule {
  return defineRule({
    id: 'no-internal-override',
    description: 'Internal members are not overridden',
    check({ members }, report) {
      for (const member of members) {
        if (!member.overrides || !member.name.startsWith('_')) continue;
        report({
          member,
          message: `overrides an internal member of ${displayName(member.overrides.owner)}`,
          suggestion: 'remove or rename it',
        });
      }
    },
  });
}
