// What happens when the hook reports that `class B extends A` has been defined.

import { requireClass } from './arguments.js';
import {
  type ClassSource,
  type HookedClass,
  hookGlobals,
  kindOf,
  recordSource,
  sourceOf,
} from './class-source.js';
import { argumentError } from './errors.js';
import { raise, screen } from './raise.js';
import { records } from './records.js';
import { ancestorsOf } from './reflect.js';
import { findViolations } from './run-rules.js';
import type { AnyClass } from './shape.js';

type SubclassHook = (Sub: AnyClass, source: ClassSource) => void;

/** What a factory does with a subclass. It may give a function that undoes that. */
type Treatment = (Sub: AnyClass) => (() => void) | undefined;

/** By prototype, which a class shares with the Proxy that `metaclass` may put in its place. */
const hooks = new WeakMap<object, SubclassHook[]>();
const treatments = new WeakMap<AnyClass, Treatment>();
const treated = new WeakSet<AnyClass>();
let isListening = false;

/**
 * Calls `hook` for each descendant of `Base` as it is defined, like Python's `__init_subclass__`. It needs the
 * subclass hook. Hooks add up, the root's first, and one that throws refuses the class.
 *
 * @example
 * class Command {}
 * onSubclass(Command, (Sub, { file, line }) => console.log(Sub.name, file, line));
 */
export function onSubclass<Base extends AnyClass>(
  Base: Base,
  hook: (Sub: Subclass<Base>, source: ClassSource) => void,
): void {
  requireClass(Base);
  if (typeof hook !== 'function') throw argumentError('onSubclass needs a function: (Sub, source) => { … }');
  hooks.set(Object(Base.prototype), [...hooksOf(Base), hook as SubclassHook]);
  listenForSubclasses();
}

/** A descendant has the base's statics, and can be constructed even if the base is abstract. */
type Subclass<Base> = Base extends abstract new (
  ...args: infer Args
) => infer Instance
  ? (new (...args: Args) => Instance) & { [Key in keyof Base]: Base[Key] }
  : Base;

/**
 * Throws unless the subclass hook is on, so that a forgotten flag cannot switch a program's checks off.
 *
 * @example
 * requireHook(); // at the top of the entry file
 */
export function requireHook(): void {
  if (hookGlobals.__modelsmithHook) return;
  throw new Error(
    "The subclass hook is off. Run node --import modelsmith/register, or add the plugin 'modelsmith/unplugin' to the bundler, or the transformer 'modelsmith/jest' to Jest.",
  );
}

/** For class factories: under the hook, `treat` takes the place of the check for each descendant. */
export function treatSubclasses(Base: AnyClass, treat: Treatment): void {
  treatments.set(Base, treat);
  listenForSubclasses();
}

export function listenForSubclasses(): void {
  if (isListening) return;
  isListening = true;
  // Each copy of this package knows its own classes, so each must hear.
  const otherCopy = hookGlobals.__modelsmithDefined;
  hookGlobals.__modelsmithDefined = (Class) => {
    otherCopy?.(Class);
    defined(Class, sourceOf(Class) as HookedClass);
  };
}

function defined(Class: AnyClass, source: HookedClass): void {
  // A decorator may replace a class with a subclass of it. The two are reported once, when it has finished.
  const original = ancestorsOf(Class)
    .map(sourceOf)
    .find((above) => above?.status === 'decorating');
  const replacesOriginal = original?.file === source.file && original.line === source.line;
  if (original && !replacesOriginal && source.abstract) return;
  if (replacesOriginal) {
    // The members are the original's, and would look like overrides on both.
    recordSource(Class, { ...source, members: [] });
    Object.assign(original, { status: undefined });
  }
  treat(Class, source);
}

/** Finishes a class that the hook has left to the call that it is passed to. */
export function treatArgument(Class: AnyClass): void {
  const source = sourceOf(Class);
  if (source?.status === 'argument') treat(Class, source);
}

function treat(Class: AnyClass, { name, file, line, abstract, members }: ClassSource): void {
  if (treated.has(Class)) return;
  treated.add(Class);
  const ancestors = ancestorsOf(Class);
  const treatment = ancestors.map((Ancestor) => treatments.get(Ancestor)).find(Boolean);
  const undo = treatment?.(Class);
  if (!treatment && ancestors.some((Ancestor) => records.has(Ancestor))) {
    raise(screen(findViolations({ Class, record: records.get(Class) ?? {} }), Class));
  }
  try {
    for (const hook of ancestors.reverse().flatMap(hooksOf)) {
      const kinds = members.map((member) => ({ ...member, kind: kindOf(member) }));
      hook(Class, { name, file, line, abstract, members: kinds });
    }
  } catch (refusal) {
    undo?.();
    throw refusal;
  }
}

function hooksOf(Base: AnyClass): SubclassHook[] {
  return hooks.get(Object(Base.prototype)) ?? [];
}
