import { internal as rules } from '@modelsmith/rules';

/** The faults of a `stopAt` option. */
export function checkStopAt(stopAt: unknown): string[] {
  const isSound = [stopAt ?? []].flat().every(rules.isConstructor);
  return isSound ? [] : ["'stopAt' takes a class, or an array of classes, whose members are left alone."];
}
