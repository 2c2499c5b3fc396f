// What the subclass hook's transform tells of a class. The code that it inserts imports nothing, so the two
// sides meet at three globals. The other half of this contract is the hook's `insertions.ts`.
import { isConstantName } from './name-style.js';
import type { AnyClass, Member } from './shape.js';

/** A class as it is written. */
export interface ClassSource {
  /** Empty for an anonymous class. */
  readonly name: string;
  readonly file: string;
  readonly line: number;
  /** True for a TypeScript `abstract` class, and for the class that a mixin returns. */
  readonly abstract: boolean;
  /** Its own members, instance fields included. Symbols and `#private` members are left out. */
  readonly members: readonly (Pick<Member, 'name' | 'kind' | 'static'> & { readonly line: number })[];
}

export interface HookedClass extends ClassSource {
  /** Whether its constructor adds fields to an instance, `#private` ones included. */
  readonly hasFields?: boolean;
  /** Whether it is written as `extends enforced(…)`, and so sets rules for its descendants. */
  readonly extendsEnforced?: boolean;
  /** Why the hook has not treated it: it waits for its decorators or for the call that it is passed to. */
  readonly status?: 'decorating' | 'argument' | 'ignored';
}

interface HookGlobals {
  /** Set by whichever side needs it first. */
  __modelsmithClasses?: WeakMap<AnyClass, HookedClass>;
  /** Set by this package, and called as each subclass is defined. */
  __modelsmithDefined?: (Class: AnyClass) => void;
  /** Set by the hook. */
  __modelsmithHook?: boolean;
}

export const hookGlobals = globalThis as HookGlobals;

/** Undefined unless the class's file went through the hook. */
export function sourceOf(Class: AnyClass | undefined): HookedClass | undefined {
  return Class && hookGlobals.__modelsmithClasses?.get(Class);
}

export function recordSource(Class: AnyClass, source: HookedClass): void {
  hookGlobals.__modelsmithClasses ??= new WeakMap();
  hookGlobals.__modelsmithClasses.set(Class, source);
}

/** Static data with an UPPER_CASE name is a constant. */
export function kindOf(member: Pick<Member, 'name' | 'kind' | 'static'>): Member['kind'] {
  return member.kind === 'field' && member.static && isConstantName(member.name) ? 'constant' : member.kind;
}
