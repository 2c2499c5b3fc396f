import { buildClass } from '../class/build-class.js';
import { type Lineage, lineageOf } from '../class/lineage.js';
import type { Constructor, Draft } from '../class/plugin.js';
import { ModelDefinitionError } from '../errors.js';
import type { Field } from '../fields/field.js';
import { dictionary } from '../plain-object.js';
import { signalsOf } from '../signals/model-signals.js';
import { primaryKeyOf } from './check-model.js';
import { combineValidators, type Validator } from './cross-validation.js';
import { createInitializer } from './initialize.js';
import { type ModelMeta, recordMeta, type Values } from './model-meta.js';
import { parseInput } from './parse.js';
import { buildSchemas, type ModelSchemas } from './schemas.js';
import { toJson } from './to-json.js';

/** Builds a model's class. It has no superclass: what it inherits was copied into the draft. */
export function buildModel(draft: Draft, lineage: Lineage): Constructor {
  const meta = freezeMeta(draft);
  const initialize = createInitializer(meta);
  const model = buildClass(draft, lineage, undefined, function (this: object, values: unknown): void {
    if (meta.abstract || this.constructor !== model) throw cannotConstruct(meta, this.constructor.name);
    initialize(this as Values, values);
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
  Object.defineProperty(model.prototype, 'toJSON', { value: toJSON, writable: true, configurable: true });
  if (meta.abstract) {
    const isDescendant = (value: unknown): boolean =>
      lineageOf(value?.constructor)?.ancestors.includes(lineage) === true;
    Object.defineProperty(model, Symbol.hasInstance, { value: isDescendant });
  }
  return model;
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
  const fix = `defineModel('${className === meta.name ? 'Child' : className}', { extends: Parent })`;
  return new ModelDefinitionError(`An instance of ${className}`, [
    className === meta.name
      ? `${meta.name} is abstract. Construct a model that extends it: ${fix}.`
      : `A model cannot be subclassed with 'class'. Share members through an abstract parent and ${fix}.`,
  ]);
}
