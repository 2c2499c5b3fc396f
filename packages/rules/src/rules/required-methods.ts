import { requireNames } from '../arguments.js';
import { defineRule, type Rule } from '../rule.js';

/** The class has or inherits these instance methods, unless it is abstract. Lists add up. */
export function requiredMethods(names: readonly string[]): Rule {
  const required = requireNames('requiredMethods', names);
  return defineRule({
    id: 'required-methods',
    description: `Classes have the methods ${required.join(', ')}`,
    additive: true,
    ignoresFields: true,
    check({ abstract, allMembers }, report) {
      if (abstract) return;
      for (const name of required) {
        if (allMembers.some((m) => m.name === name && !m.static && typeof m.value === 'function')) continue;
        report({
          member: name,
          message: 'required method is missing',
          suggestion: `add the method ${name}()`,
        });
      }
    },
  });
}
