import { requireNames } from '../arguments.js';
import { defineRule, type Rule } from '../rule.js';

/**
 * The class has or inherits these instance methods, unless it is abstract. Lists add up.
 *
 * @example
 * rules.requiredMethods(['save', 'delete']);
 */
export function requiredMethods(names: readonly string[]): Rule {
  const required = requireNames('requiredMethods', names);
  return defineRule({
    id: 'required-methods',
    description: `Classes have the methods ${required.join(', ')}`,
    additive: true,
    ignoresFields: true,
    check({ abstract, allMembers }, report) {
      for (const name of abstract ? [] : required) {
        const namesake = allMembers.find((member) => member.name === name && !member.static);
        if (typeof namesake?.value === 'function') continue;
        report({
          member: name,
          message: 'required method is missing',
          suggestion: namesake
            ? `replace the ${namesake.kind} with the method ${name}()`
            : `add the method ${name}()`,
        });
      }
    },
  });
}

/**
 * The class has or inherits these static members, unless it is abstract. One that is declared with no value
 * does not count. Lists add up.
 *
 * @example
 * rules.requiredStatics(['TOPIC', 'fromJSON']);
 */
export function requiredStatics(names: readonly string[]): Rule {
  const required = requireNames('requiredStatics', names);
  return defineRule({
    id: 'required-statics',
    description: `Classes have the statics ${required.join(', ')}`,
    additive: true,
    ignoresFields: true,
    check({ abstract, allMembers }, report) {
      const present = allMembers.filter((m) => m.static && (m.kind === 'accessor' || m.value !== undefined));
      for (const name of abstract ? [] : required) {
        if (present.some((member) => member.name === name)) continue;
        report({ member: name, message: 'required static is missing', suggestion: `add static ${name}` });
      }
    },
  });
}
