import { buildClass } from '../class/build-class.js';
import type { Builder } from '../class/define.js';
import { type Lineage, lineageOf } from '../class/lineage.js';
import type { Constructor, Draft } from '../class/plugin.js';
import { ModelDefinitionError } from '../errors.js';
import type { Field } from '../fields/field.js';
import { dictionary } from '../plain-object.js';
import { signalsOf } from '../signals/model-signals.js';
import { checkModel, primaryKeyOf } from './check-model.js';
import { addFields, refuseHidingFields, takeWaitingInstance } from './class-fields.js';
import { combineValidators, type Validator } from './cross-validation.js';
import { createInitializer } from './initialize.js';
import { classesAbove, unregistered, whenRegistered } from './model-class.js';
import { type ModelMeta, recordMeta, type Values } from './model-meta.js';
import { parseInput } from './parse.js';
import { buildSchemas, type ModelSchemas } from './schemas.js';
import { toJson } from './to-json.js';

/** A model's share of the definition flow. Its subclasses are left to `registerModel`, hook or no hook. */
export const modelBuilder: Omit<Builder, 'baseRules'> = {
  builtIn: [
    { name: 'toJSON', kind: 'method', static: false, value: toJSON },
    ...['meta', 'parse', 'schemas', 'signals'].map((name) => ({
      name,
      kind: 'accessor' as const,
      static: true,
    })),
  ],
  gains: ({ meta }, name) => Object.hasOwn(meta.relations ?? {}, name),
  check: checkModel,
  build: buildModel,
  treatSubclass() {},
};

/** Builds a model's class. It has no superclass: what it inherits was copied into the draft. */
function buildModel(draft: Draft, lineage: Lineage): Constructor {
  const meta = freezeMeta(draft);
  const initialize = createInitializer(meta);
  const inherited = classesAbove(lineage);
  // The model itself, until a class is registered for it.
  let Class: Constructor;
  const model = buildClass(draft, lineage, {
    // Once the model has a class, `new` on the model itself gives an instance of that.
    divert: (target, args) =>
      takeWaitingInstance(target) ??
      (target === model && Class !== model ? Reflect.construct(Class, args) : undefined),
    init(values: unknown): void {
      if (meta.abstract || this.constructor !== Class) throw cannotConstruct(meta, this.constructor.name);
      initialize(this as Values, values);
      if (Class === model && inherited.length === 0) return;
      refuseHidingFields(Class, this);
      for (const Written of inherited) addFields(Written, this);
    },
  });
  Class = model;
  whenRegistered(model, (registered) => {
    Class = registered;
  });
  recordMeta(model, meta);

  let built: ModelSchemas | undefined;
  const schemas = (): ModelSchemas => (built ??= buildSchemas(meta));
  const parse = (input: unknown, options?: { partial?: boolean }): Values =>
    parseInput(meta, schemas(), input, options?.partial === true);
  Object.defineProperties(model, {
    meta: { value: meta },
    parse: { value: parse },
    schemas: { get: schemas },
    signals: { get: () => signalsOf(lineage) },
  });
  if (!('toJSON' in draft.methods || 'toJSON' in draft.computed)) {
    Object.defineProperty(model.prototype, 'toJSON', { value: toJSON, writable: true, configurable: true });
  }
  if (meta.abstract) {
    if (!(Symbol.hasInstance in draft.statics))
      Object.defineProperty(model, Symbol.hasInstance, { value: isDescendant });
  }
  return model;
}

/** `this` is the abstract model, or a class over it. */
function isDescendant(this: unknown, value: unknown): boolean {
  return lineageOf(value?.constructor)?.ancestors.includes(lineageOf(this) as Lineage) === true;
}

function toJSON(this: object, options?: unknown): Values {
  return toJson(this, options);
}

function freezeMeta(draft: Draft): ModelMeta {
  return Object.freeze({
    relations: dictionary<never>(),
    ...draft.meta,
    name: draft.name,
    abstract: draft.abstract,
    fields: Object.freeze(dictionary(draft.fields as Record<string, Field>)),
    primaryKey: Object.freeze(primaryKeyOf(draft)),
    computed: Object.freeze(Object.keys(draft.computed)),
    validate: combineValidators(draft.name, draft.settings.validate as Validator[]),
  });
}

function cannotConstruct(meta: ModelMeta, className: string): ModelDefinitionError {
  return new ModelDefinitionError(`An instance of ${className}`, [
    meta.abstract
      ? `${meta.name} is abstract. Construct a model that extends it: defineModel('Child', { extends: Parent }).`
      : unregistered(meta.name, className),
  ]);
}
