// The team's conventions, in one place.
import { defineRule, presets, rules, warn } from 'modelsmith/rules';

const fewParameters = defineRule({
  id: 'few-parameters',
  description: 'Methods take at most two parameters',
  check({ members }, report) {
    for (const member of members) {
      if (member.kind === 'method' && member.value.length > 2) {
        report({ member, message: 'takes more than two parameters', suggestion: 'pass an options object' });
      }
    }
  },
});

export const houseRules = [
  presets.recommended,
  rules.fieldName('camelCase'),
  rules.constantType({ allow: ['regexp', 'frozen'] }),
  fewParameters,
  warn(rules.maxInheritanceDepth(2)),
];
