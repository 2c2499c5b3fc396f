import { requireListOption } from '../arguments.js';
import { misnamed, type NamingOptions } from '../name-style.js';
import { defineRule, type Rule } from '../rule.js';
import type { Member } from '../shape.js';

/**
 * The keys of a definition's `constants`, and read-only static data, have UPPER_CASE names.
 *
 * @example
 * rules.constantName({ except: ['version'] });
 */
export function constantName(options?: NamingOptions): Rule {
  const except = requireListOption('constantName', options, 'except');
  return defineRule({
    id: 'constant-name',
    description: 'Constant names are UPPER_CASE',
    ignoresFields: true,
    check({ members }, report) {
      for (const member of members.filter(isMeantAsConstant)) {
        const finding = misnamed('constant', member.name, 'UPPER_CASE');
        if (finding && !except.includes(member.name)) report({ ...finding, member });
      }
    },
  });
}

function isMeantAsConstant(member: Member): boolean {
  return (
    member.kind === 'constant' || (member.static && !!member.readOnly && typeof member.value !== 'function')
  );
}
