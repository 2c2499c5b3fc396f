// Gives an instance that exists already, such as a loaded row, the fields of a class, `#private` ones too.
// Only a constructor can add those, and it adds them to whatever `super()` returns. So the class is
// constructed while the model's own constructor answers with that instance.
import { chainOf, currentClass, type Lineage, lineageOf } from '../class/lineage.js';
import type { Constructor } from '../class/plugin.js';
import { ModelDefinitionError } from '../errors.js';
import { classesAbove, modelBehind } from './model-class.js';
import { type ModelMeta, metaOf, type Values } from './model-meta.js';

let waitingClass: Constructor | undefined;
let waitingInstance: object | undefined;

/** For each model, the number of its fields and relations when its classes were last found not to hide one. */
const verified = new WeakMap<ModelMeta, number>();

/** For a model's constructor: the instance to answer with, if `addFields` is waiting for this `new`. */
export function takeWaitingInstance(target: Constructor): object | undefined {
  if (target !== waitingClass) return undefined;
  waitingClass = undefined;
  return waitingInstance;
}

export function addFields(Class: Constructor, instance: object): void {
  // What a constructor does before `super()` may bring another instance this way.
  const outerClass = waitingClass;
  const outerInstance = waitingInstance;
  waitingClass = Class;
  waitingInstance = instance;
  try {
    new (Class as new (values: object) => object)(instance);
  } finally {
    waitingClass = outerClass;
    waitingInstance = outerInstance;
  }
}

/** For a storage layer: what finishes each row that it has built, or nothing if the model has no class. */
export function rowFinisher(Class: Constructor): ((row: object) => void) | undefined {
  const classes = classesOf(Class);
  if (classes.length === 0) return undefined;
  let isVerified = false;
  return (row) => {
    if (!isVerified) refuseHidingFields(Class, row);
    isVerified = true;
    for (const Written of classes) addFields(Written, row);
  };
}

function classesOf(Class: Constructor): Constructor[] {
  const model = modelBehind(Class) as Constructor;
  const own = currentClass(model);
  return [...classesAbove(lineageOf(model) as Lineage), ...(own === model ? [] : [own])];
}

/** A class field named like a column, even a bare `title!: string`, would wipe the value of every instance. */
export function refuseHidingFields(Class: Constructor, instance: object): void {
  const meta = metaOf(Class);
  const names = [...Object.keys(meta.fields), ...Object.keys(meta.relations)];
  if (verified.get(meta) === names.length) return;
  for (const Written of classesOf(Class).filter((Candidate) => maySetField(Candidate, names))) {
    const faults = fieldsSetBy(Written, instance as Values, names).map(
      (name) =>
        `Its class field '${name}' would overwrite the ${name in meta.fields ? 'field' : 'relation'} of that name. Remove it, or write 'declare' before it.`,
    );
    if (faults.length > 0) throw new ModelDefinitionError(Written.name || meta.name, faults);
  }
  verified.set(meta, names.length);
}

/** A trial run of a constructor may have side effects, so the text of the class must give cause for one. */
function maySetField(Class: Constructor, names: readonly string[]): boolean {
  const text = chainOf(Class)
    .slice(0, -1)
    .map((Written) => Function.prototype.toString.call(Written))
    .join('\n');
  const name = `(?:${names.map((one) => one.replace(/[^\p{L}\p{N}_]/gu, '.')).join('|')})`;
  const written = `(?:[{};]|^)\\s*(?:["']?${name}["']?|\\[[^\\]\\n]+\\])\\s*(?:=(?![=>])|[;}]|$)`;
  const defined = `\\(this,\\s*["']${name}["']`;
  // A compiler that turns fields into assignments puts them in a constructor of its own making.
  const isAssigning = /super\(\.\.\.\w+\)/.test(text);
  return new RegExp(
    [written, defined, ...(isAssigning ? [`this\\.${name}\\s*=(?!=)`] : [])].join('|'),
    'm',
  ).test(text);
}

/** Runs the constructor on a stand-in, to see which of the names it defines, or sets without reading any. */
function fieldsSetBy(Class: Constructor, instance: Values, names: readonly string[]): string[] {
  const found = new Set<string>();
  const isNamed = (key: string | symbol): key is string => names.includes(key as string);
  let hasRead = false;
  const standIn = new Proxy(Object.create(Object.getPrototypeOf(instance)), {
    get(target, key, receiver) {
      hasRead ||= isNamed(key);
      return isNamed(key) ? instance[key] : Reflect.get(target, key, receiver);
    },
    set(target, key, value, receiver) {
      if (isNamed(key) && !hasRead) found.add(key);
      return isNamed(key) || Reflect.set(target, key, value, receiver);
    },
    defineProperty(target, key, descriptor) {
      if (isNamed(key)) found.add(key);
      return Reflect.defineProperty(target, key, descriptor);
    },
  });
  try {
    addFields(Class, standIn);
  } catch {
    // If the constructor cannot run, the real construction says so next.
  }
  return [...found];
}
