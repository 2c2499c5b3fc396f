import { defineRule, type Rule } from '../rule.js';
import { displayName } from '../shape.js';

/**
 * The class that sets this rule has no subclasses.
 *
 * @example
 * rules.finalClass();
 */
export function finalClass(): Rule {
  return defineRule({
    id: 'final-class',
    description: 'A final class is not extended',
    ignoresFields: true,
    check({ ancestors }, report, setBy) {
      if (!setBy) return;
      // The base that `enforced` makes is not among the ancestors: the class that extends it is the final one.
      const final = ancestors.includes(setBy) ? setBy : ancestors.find((a) => !setBy.ancestors.includes(a));
      if (!final) return;
      const name = displayName(final);
      report({
        message: `extends the final class ${name}`,
        suggestion: `hold an instance of ${name} instead`,
      });
    },
  });
}
