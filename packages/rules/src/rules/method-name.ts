import { requireListOption } from '../arguments.js';
import { misnamed, type NameStyle, type NamingOptions, requireStyle } from '../name-style.js';
import { defineRule, type Rule } from '../rule.js';

/**
 * The names of methods, static ones too, are in this style.
 *
 * @example
 * rules.methodName('camelCase', { except: ['GET', 'POST'] });
 */
export function methodName(style: NameStyle, options?: NamingOptions): Rule {
  requireStyle(style);
  const except = requireListOption('methodName', options, 'except');
  return defineRule({
    id: 'method-name',
    description: `Method names are ${style}`,
    ignoresFields: true,
    check({ members }, report) {
      for (const member of members) {
        const finding = member.kind === 'method' && misnamed('method', member.name, style);
        if (finding && !except.includes(member.name)) report({ ...finding, member });
      }
    },
  });
}
