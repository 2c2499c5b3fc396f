import { ModelDefinitionError, ValidationError, type ValidationIssue } from '../errors.js';

export type Validator = (this: object, instance: object) => unknown;

/** Joins a model's `validate` functions, its parents' first, into one that runs them all. */
export function combineValidators(
  model: string,
  validators: readonly Validator[],
): ((instance: object) => ValidationIssue[]) | undefined {
  if (validators.length === 0) return undefined;
  return (instance) =>
    validators.flatMap((validator) => {
      try {
        return [validator.call(instance, instance)].flat().flatMap((finding) => toIssues(model, finding));
      } catch (error) {
        if (error instanceof ValidationError) return error.issues;
        throw error;
      }
    });
}

function toIssues(model: string, finding: unknown): ValidationIssue[] {
  if (finding === undefined || finding === null || finding === true) return [];
  if (typeof finding === 'string') return [{ path: [], message: finding }];
  if (finding === false) return [{ path: [], message: "the values do not pass the model's 'validate'" }];
  const { path = [], message } = finding as { path?: string | (string | number)[]; message?: unknown };
  if (typeof message === 'string') return [{ path: [path].flat(), message }];
  // A promise lands here: taking it for a pass would store what it later refuses.
  throw new ModelDefinitionError(model, [
    "'validate' must return nothing, a message or { path, message }, at once. Put async checks in a preSave receiver.",
  ]);
}
