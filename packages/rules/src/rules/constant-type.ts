import { describeValue } from '../arguments.js';
import { ownValue } from '../reflect.js';
import { defineRule, type Rule } from '../rule.js';

/** A constant is a number, a string, a boolean, a bigint or a frozen array of those. */
export function constantType(): Rule {
  return defineRule({
    id: 'constant-type',
    description: 'Constants are simple values',
    ignoresFields: true,
    check({ members }, report) {
      for (const member of members) {
        const { kind, value } = member;
        if (kind !== 'constant' || isSimple(value)) continue;
        const isList =
          Array.isArray(value) && [...value.keys()].every((i) => isSimple(ownValue(value, `${i}`)));
        if (!isList) {
          report({
            member,
            message: `constant is ${describeValue(value)}${Array.isArray(value) ? ' of other values' : ''}`,
            suggestion: 'use a number, string, boolean, bigint or a frozen array of those',
          });
        } else if (!Object.isFrozen(value)) {
          report({
            member,
            message: 'constant is a mutable array',
            suggestion: 'wrap it in Object.freeze()',
          });
        }
      }
    },
  });
}

function isSimple(value: unknown): boolean {
  return ['number', 'string', 'boolean', 'bigint'].includes(typeof value);
}
