import { className } from './class-name.js';
import { constantName } from './constant-name.js';
import { constantType } from './constant-type.js';
import { fieldName } from './field-name.js';
import { finalClass } from './final-class.js';
import { finalMethods } from './final-methods.js';
import { maxInheritanceDepth } from './max-inheritance-depth.js';
import { methodName } from './method-name.js';
import { noInternalOverride } from './no-internal-override.js';
import { requiredMethods, requiredStatics } from './required-members.js';
import { reservedNames } from './reserved-names.js';

/**
 * The built-in rules. Each one's id is its name in kebab case.
 *
 * @example
 * checkClass(class Orders {}, [rules.className('PascalCase'), rules.requiredMethods(['save'])]);
 */
export const rules = Object.freeze({
  className,
  methodName,
  fieldName,
  constantName,
  constantType,
  requiredMethods,
  requiredStatics,
  finalClass,
  finalMethods,
  noInternalOverride,
  reservedNames,
  maxInheritanceDepth,
});
