// A class that is written with `class` goes through the same flow as one from data. Its own members make
// the draft, and what the plugins change there is put back on it.
import { RuleViolationError, internal as rules } from '@modelsmith/rules';
import { ModelDefinitionError } from '../errors.js';
import { dictionary } from '../plain-object.js';
import { define } from './define.js';
import type { DefinitionCall } from './draft.js';
import { isStatic, lineageOf, nearestLineage } from './lineage.js';
import { installMembers } from './members.js';
import type { Constructor, Draft } from './plugin.js';
import { checkStopAt } from './stop-at.js';

type Options = Readonly<Record<string, unknown>>;
type Declared = Record<'methods' | 'statics', Record<string, unknown>>;

const KEYS = ['rules', 'plugins', 'options', 'abstract', 'stopAt', 'name'];

/** Gives a written class its rules and plugins, and those of its ancestors. It returns the prepared draft. */
export function defineWritten(Class: Constructor, call: DefinitionCall = describeWritten(Class, {})): Draft {
  return define(call, {
    baseRules: [],
    build(draft) {
      applyChanges(Class, draft);
      return Class;
    },
    treatSubclass,
  }).draft;
}

/** One that has a `metaclass` of its own is defined already. */
export function treatSubclass(Sub: Constructor): void {
  if (!lineageOf(Sub)) defineWritten(Sub);
}

/** `Original` is the class as it was written, where a decorator has replaced it. */
export function describeWritten(Class: Constructor, options: Options, Original = Class): DefinitionCall {
  const source = rules.sourceOf(Original);
  const record = rules.records.get(Class);
  const name = String(options.name ?? record?.name ?? (source?.name || rules.nameOf(Original)));
  const faults = checkStopAt(options.stopAt);
  if (nearestLineage(Class)?.isModel) {
    faults.push(
      "It is a model. Give defineModel the 'rules' and 'plugins', and pass its class to registerModel.",
    );
  }
  return {
    name,
    own: { ...options, abstract: options.abstract ?? record?.abstract ?? source?.abstract },
    isModel: false,
    // A parent that `util.inherits` made has no constructor of its own, which nothing here needs.
    parents: [rules.parentOf(Class) ?? []].flat() as Constructor[],
    keys: KEYS,
    accepts: {},
    basePlugins: [],
    faults,
    written: Class,
    declared: declaredBy(Class),
    earlier: lineageOf(Class),
    refusal: (found, violations) =>
      found.length > 0
        ? new ModelDefinitionError(name || 'A class', found, violations)
        : new RuleViolationError(violations),
  };
}

/** The members that a class has of its own, as sections of a draft. */
export function declaredBy(Class: Constructor): Declared {
  const methods = dictionary<unknown>(Class.prototype);
  const statics = dictionary<unknown>(Class as object as Options);
  Reflect.deleteProperty(methods, 'constructor');
  for (const key of rules.FUNCTION_KEYS) delete statics[key];
  return { methods: enumerable(methods), statics: enumerable(statics) };
}

/** The methods of a class are not enumerable, but a plugin must find them with `Object.keys`. */
function enumerable(members: Record<string, unknown>): Record<string, unknown> {
  for (const key of Reflect.ownKeys(members)) Object.defineProperty(members, key, { enumerable: true });
  return members;
}

/** Touches only what a plugin has added, replaced or deleted, so that the rest keeps its attributes. */
function applyChanges(Class: Constructor, draft: Draft): void {
  const declared = declaredBy(Class);
  const changes = { ...draft, methods: dictionary(draft.methods), statics: dictionary(draft.statics) };
  for (const section of ['methods', 'statics'] as const) {
    const holder: object = isStatic(section) ? Class : Class.prototype;
    for (const key of Reflect.ownKeys(declared[section])) {
      const before = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
      const after = Object.getOwnPropertyDescriptor(draft[section], key);
      if (!after) Reflect.deleteProperty(holder, key);
      else if (Object.is(before.value, after.value) && before.get === after.get && before.set === after.set) {
        Reflect.deleteProperty(changes[section], key);
      }
    }
  }
  installMembers(Class, changes);
}
