import { requireListOption } from '../arguments.js';
import { isConstantName, misnamed, type NameStyle, type NamingOptions, requireStyle } from '../name-style.js';
import { isClass } from '../reflect.js';
import { defineRule, type Rule } from '../rule.js';
import type { Member } from '../shape.js';

/**
 * The names of fields, accessors and static data other than constants are in this style.
 *
 * @example
 * rules.fieldName('camelCase', { except: ['created_at'] });
 */
export function fieldName(style: NameStyle, options?: NamingOptions): Rule {
  requireStyle(style);
  const except = requireListOption('fieldName', options, 'except');
  return defineRule({
    id: 'field-name',
    description: `Field names are ${style}`,
    check({ members }, report) {
      for (const member of members.filter(isNamedAsField)) {
        const finding = misnamed(member.kind, member.name, style);
        if (finding && !except.includes(member.name)) report({ ...finding, member });
      }
    },
  });
}

/** `static get MAX()` is named as a constant, and `static Builder = class {}` as a class. */
function isNamedAsField(member: Member): boolean {
  if ((member.static && isConstantName(member.name)) || isClass(member.value)) return false;
  return member.kind === 'field' || member.kind === 'accessor';
}
