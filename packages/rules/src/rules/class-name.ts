import { requireListOption } from '../arguments.js';
import { misnamed, type NameStyle, type NamingOptions, requireStyle } from '../name-style.js';
import { defineRule, type Rule } from '../rule.js';

/**
 * The class's name is in this style. An anonymous class passes.
 *
 * @example
 * rules.className('PascalCase');
 */
export function className(style: NameStyle, options?: NamingOptions): Rule {
  requireStyle(style);
  const except = requireListOption('className', options, 'except');
  return defineRule({
    id: 'class-name',
    description: `Class names are ${style}`,
    ignoresFields: true,
    check({ name }, report) {
      const finding = name && misnamed('class', name, style);
      if (finding && !except.includes(name)) report(finding);
    },
  });
}
