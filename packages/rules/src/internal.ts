// What core builds on, beyond the public calls for class factories. None of it is a promise to users.
export { recordSource, sourceOf } from './class-source.js';
export { argumentError, formatViolation, isArgumentError } from './errors.js';
export { checkSpelling } from './mistakes.js';
export { suggestName } from './near-match.js';
export { isPlatformClass } from './platform.js';
export { printWarnings, screen } from './raise.js';
export { records } from './records.js';
export {
  ancestorsOf,
  describeProperty,
  FUNCTION_KEYS,
  isClass,
  isClassSyntax,
  isConstructor,
  nameOf,
  parentOf,
} from './reflect.js';
export { findViolations } from './run-rules.js';
export { treatArgument, treatSubclasses } from './subclass.js';
