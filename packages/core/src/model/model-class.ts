// `class Post extends defineModel('Post', …) {}`: the class that a model's instances belong to.
import { internal as rules } from '@modelsmith/rules';
import { Inheritor } from '../class/inherit.js';
import {
  chainOf,
  currentClass,
  type Lineage,
  lineageOf,
  recordLineage,
  recordSuccessor,
} from '../class/lineage.js';
import type { DecoratorContext } from '../class/metaclass.js';
import type { Constructor } from '../class/plugin.js';
import { declaredBy } from '../class/written-class.js';
import { ModelDefinitionError } from '../errors.js';
import { dictionary } from '../plain-object.js';
import { isModel, metaOf, recordMeta } from './model-meta.js';

/** The class that each lineage over an abstract model stands for. */
const abstractClasses = new WeakMap<Lineage, Constructor>();
const listeners = new WeakMap<Constructor, ((Class: Constructor) => void)[]>();

export function registerModel(Class: Constructor, context?: DecoratorContext): Constructor {
  // A standard decorator runs before the static fields are set; its initializers run after.
  if (!context?.addInitializer) register(Class);
  else {
    context.addInitializer(function (this: Constructor): void {
      register(this);
    });
  }
  return Class;
}

/** What `defineModel` returned, for that class itself or for any class that is written over it. */
export function modelBehind(Class: unknown): Constructor | undefined {
  return chainOf(Class).findLast(isModel);
}

/** Calls `listener` when a concrete model gets its class. */
export function whenRegistered(model: Constructor, listener: (Class: Constructor) => void): void {
  listeners.set(model, [...(listeners.get(model) ?? []), listener]);
}

/** The classes over abstract models that a model extends, without those that another of them extends. */
export function classesAbove({ ancestors }: Lineage): Constructor[] {
  const classes = ancestors.flatMap((ancestor) => abstractClasses.get(ancestor) ?? []);
  return classes.filter(
    (Class) => !classes.some((Other) => Object.prototype.isPrototypeOf.call(Class, Other)),
  );
}

/** The fault of a class that is used as a model's, and is not. */
export function unregistered(model: string, className: string): string {
  return `${className} is not the class of the model ${model}. A model has one, which it gets from registerModel(${className}). For another model, share members through an abstract parent and defineModel('${className}', { extends: Parent }).`;
}

function register(Class: Constructor): void {
  if (isModel(Class)) return;
  const model = modelBehind(Class);
  if (!model) {
    throw new ModelDefinitionError(rules.isClass(Class) ? rules.nameOf(Class) || 'A class' : 'A class', [
      "registerModel takes a class over a model: class Post extends defineModel('Post', { ... }) {}.",
    ]);
  }
  const meta = metaOf(model);
  const chain = chainOf(Class);
  const Base = chain.find(isModel) as Constructor;
  // Mixins may stand between the class and its model.
  const written = chain.slice(0, chain.indexOf(Base)).reverse().map(declaredBy);
  const methods = dictionary(...written.map((members) => members.methods));
  const statics = dictionary(...written.map((members) => members.statics));

  const faults = [
    ...Object.keys(methods)
      .filter((name) => name in meta.fields || Object.hasOwn(meta.relations, name))
      .map(
        (name) =>
          `Its member '${name}' would hide the ${name in meta.fields ? 'field' : 'relation'} of that name. Rename it.`,
      ),
    ...Object.keys(statics)
      .filter((name) => isBuiltInStatic(model, name))
      .map((name) => `Every model has its own static '${name}'. Rename yours.`),
  ];
  if (currentClass(model) !== model) {
    faults.push(
      `The model ${meta.name} already has the class ${currentClass(model).name}, and can have only one. Share members through a class over an abstract model.`,
    );
  }
  const record = { ...rules.records.get(Class), abstract: meta.abstract };
  const violations = rules.screen(rules.findViolations({ Class, record }), Class);
  if (faults.length + violations.length > 0) {
    throw new ModelDefinitionError(rules.nameOf(Class) || meta.name, faults, violations);
  }

  rules.records.set(Class, record);
  recordMeta(Class, meta);
  const lineage = lineageOf(Base) as Lineage;
  if (meta.abstract) recordLineage(Class, extendLineage(lineage, Class, { methods, statics }));
  else {
    recordLineage(Class, lineage);
    recordSuccessor(model, Class);
    for (const listener of listeners.get(model) ?? []) listener(Class);
  }
}

/** `meta`, `objects` and their like: what the model has, but neither it nor a plugin's `prepare` declared. */
function isBuiltInStatic(model: Constructor, name: string): boolean {
  const isDeclared = ['statics', 'constants'].some((section) =>
    lineageOf(model)?.checked.has(`${section}.${name}`),
  );
  return !isDeclared && Object.getOwnPropertyDescriptor(model, name)?.configurable === false;
}

/** Children copy what their parents declare, so the class becomes one more abstract parent. */
function extendLineage(
  parent: Lineage,
  Class: Constructor,
  members: Record<string, Record<string, unknown>>,
): Lineage {
  const lineage: Lineage = {
    ...parent,
    name: Class.name || parent.name,
    ancestors: [...parent.ancestors, parent],
    listed: { byFactory: [], own: [] },
    declarations: new Map([...parent.declarations].map(([group, declared]) => [group, new Map(declared)])),
    checked: new Set(parent.checked),
  };
  // One parent cannot disagree with itself, so there is no fault to report.
  const inheritor = new Inheritor(lineage, [parent], () => {});
  for (const [section, declared] of Object.entries(members)) {
    inheritor.members(section, declared);
    for (const name of Object.keys(declared)) {
      lineage.checked.add(`${section}.${name}`);
      lineage.declarations.get(section === 'statics' ? 'constants' : 'computed')?.delete(name);
    }
  }
  abstractClasses.set(lineage, Class);
  return lineage;
}
