import { misnamed, type NameStyle, requireStyle } from '../name-style.js';
import { defineRule, type Rule } from '../rule.js';

/** The names of methods, static ones too, are in this style. */
export function methodName(style: NameStyle): Rule {
  requireStyle(style);
  return defineRule({
    id: 'method-name',
    description: `Method names are ${style}`,
    ignoresFields: true,
    check({ members }, report) {
      for (const member of members) {
        const finding = member.kind === 'method' && misnamed('method', member.name, style);
        if (finding) report({ ...finding, member });
      }
    },
  });
}
