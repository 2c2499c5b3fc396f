import type { Instance } from './mapping.js';

// Kept apart from an instance's state, so that rows with no annotations pay nothing.
const annotated = new WeakMap<object, readonly string[]>();

export function recordAnnotations(instances: readonly Instance[], names: readonly string[]): void {
  for (const instance of instances) annotated.set(instance, names);
}

export function addAnnotation(instances: readonly Instance[], name: string): void {
  for (const instance of instances) annotated.set(instance, [...(annotated.get(instance) ?? []), name]);
}

/** The names of the properties that `annotate`, or a prefetch with `as`, gave to an instance. */
export function annotationsOf(instance: object): readonly string[] | undefined {
  return annotated.get(instance);
}
