import { ModelDefinitionError, ValidationError } from 'modelsmith/core';

/** The error of this class that `work` throws. Anything else fails the test. */
export function thrownBy<E>(Class: new (...args: never[]) => E, work: () => unknown): E {
  try {
    work();
  } catch (error) {
    if (error instanceof Class) return error;
    throw error;
  }
  throw new Error(`Expected a ${Class.name}, but nothing was thrown`);
}

/** The issues of the ValidationError that `work` throws, as 'path: message'. */
export function issuesOf(work: () => unknown): string[] {
  return thrownBy(ValidationError, work).issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
}

export function faultsOf(work: () => unknown): readonly string[] {
  return thrownBy(ModelDefinitionError, work).faults;
}

/** The violations of the ModelDefinitionError that `work` throws, as 'rule-id member'. */
export function violationsOf(work: () => unknown): string[] {
  const { violations } = thrownBy(ModelDefinitionError, work);
  return violations.map(({ ruleId, member }) => `${ruleId} ${member ?? ''}`.trim());
}

/** Passes what the types forbid, as plain JavaScript may. */
export function untyped(value: unknown): never {
  return value as never;
}
