import type { Deferral } from '../dialect/table-shape.js';

/** The option `deferrable`. True means `'deferred'`. */
export type Deferrable = boolean | Deferral;

export function deferralOf(option: Deferrable | undefined): Deferral | undefined {
  return option === true ? 'deferred' : option || undefined;
}

export function deferrableFaults(option: unknown): string[] {
  const isSound = [undefined, true, false, 'deferred', 'immediate'].includes(option as Deferrable);
  return isSound ? [] : ["needs 'deferrable' to be true, false or 'immediate'."];
}
