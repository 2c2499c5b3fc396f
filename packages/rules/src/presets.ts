import type { NameStyle } from './name-style.js';
import type { Rule } from './rule.js';
import { rules } from './rules/index.js';

function preset(methodStyle: NameStyle): readonly Rule[] {
  return Object.freeze([
    rules.className('PascalCase'),
    rules.methodName(methodStyle),
    rules.constantName(),
    rules.constantType(),
  ]);
}

/**
 * Ready-made rule sets.
 *
 * @example
 * checkClass(class Orders {}, presets.recommended);
 */
export const presets = Object.freeze({
  /** PascalCase classes, camelCase methods, and simple constants with UPPER_CASE names. */
  recommended: preset('camelCase'),
  /** `recommended` with snake_case methods. */
  snakeCase: preset('snake_case'),
});
