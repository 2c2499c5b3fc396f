import { argumentError } from '../errors.js';
import { defineRule, type Rule } from '../rule.js';
import { displayName, type Shape } from '../shape.js';

/**
 * A class has at most `max` levels above it. An external base counts as one, whatever it extends.
 *
 * @example
 * rules.maxInheritanceDepth(2);
 */
export function maxInheritanceDepth(max: number): Rule {
  if (!Number.isInteger(max) || max < 0)
    throw argumentError('maxInheritanceDepth needs an integer, 0 or more');
  return defineRule({
    id: 'max-inheritance-depth',
    description: `Inheritance is at most ${max} deep`,
    ignoresFields: true,
    check(shape, report) {
      const chain = longestChain(shape);
      const depth = chain.length - 1;
      if (depth <= max) return;
      report({
        message: `inheritance depth is ${depth} (${chain.join(' < ')}), over the limit of ${max}`,
        suggestion: 'merge levels or use composition',
      });
    },
  });
}

function longestChain(shape: Shape): string[] {
  const chains = shape.external ? [] : shape.parents.map(longestChain);
  return [displayName(shape), ...(chains.sort((a, b) => b.length - a.length)[0] ?? [])];
}
