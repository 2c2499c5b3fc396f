import { ModelDefinitionError } from '@modelsmith/core';

/** Runs a step of a definition, and gives its faults as data, so that several steps' can share one error. */
export function faultsOf(attempt: () => unknown): readonly string[] {
  try {
    attempt();
    return [];
  } catch (error) {
    if (!(error instanceof ModelDefinitionError)) throw error;
    return [...error.faults, ...error.violations.map(({ message }) => `${message}.`)];
  }
}
