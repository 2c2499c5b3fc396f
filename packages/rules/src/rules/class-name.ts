import { misnamed, type NameStyle, requireStyle } from '../name-style.js';
import { defineRule, type Rule } from '../rule.js';

/** The class's name is in this style. An anonymous class passes. */
export function className(style: NameStyle): Rule {
  requireStyle(style);
  return defineRule({
    id: 'class-name',
    description: `Class names are ${style}`,
    ignoresFields: true,
    check({ name }, report) {
      const finding = name && misnamed('class', name, style);
      if (finding) report(finding);
    },
  });
}
