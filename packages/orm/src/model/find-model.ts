import { ModelDefinitionError, suggestName } from '@modelsmith/core';
import { findMapping, type Mapping, mappingBehind } from './mapping.js';
import type { ModelRegistry } from './model-registry.js';
import type { Relation } from './relation.js';

/** The model that a class or a name stands for now. Under `hotReload`, that is the latest of its name. */
export function findModel(registry: ModelRegistry | undefined, model: unknown): Mapping | undefined {
  if (typeof model === 'string') return registry?.concrete(model) ?? registry?.template(model);
  const mapping = mappingBehind(model);
  if (mapping && mapping.model === mapping.base && !findMapping(model))
    mapping.expectedClass = (model as typeof mapping.model).name;
  const isReloadable = mapping?.registry?.hotReload && !mapping.meta.abstract;
  return isReloadable ? mapping.registry?.concrete(mapping.name) : mapping;
}

export function findTarget({ owner, declaration: { field } }: Relation): Mapping | undefined {
  return field.target === 'self' ? owner : findModel(owner.registry, field.target);
}

/** The model given as `through`. A link model that took its template's name does not hide the template. */
export function findThrough({ owner: { registry }, declaration: { field } }: Relation): Mapping | undefined {
  const { through } = field.options;
  const found = findModel(registry, through);
  return (typeof through === 'string' && found?.isLink && registry?.template(through)) || found;
}

export function requireTarget(relation: Relation): Mapping {
  return findTarget(relation) ?? notDefined(relation, relation.declaration.field.target);
}

/** Undefined only if the relation has no `through`. */
export function requireThrough(relation: Relation): Mapping | undefined {
  const { through } = relation.declaration.field.options;
  return through === undefined ? undefined : (findThrough(relation) ?? notDefined(relation, through));
}

function notDefined(relation: Relation, model: unknown): never {
  const name = typeof model === 'function' ? model.name : String(model);
  const { registry } = relation.owner;
  const fix = registry
    ? `Import the file that defines it before first use. ${suggestName(name, Object.keys(registry.models))}`
    : "A name is looked up in the model's database, so give it a 'database'.";
  throw faultIn(relation, `names the model '${name}', which is not defined. ${fix}`);
}

export function faultIn({ owner, name }: Relation, ...faults: string[]): ModelDefinitionError {
  return new ModelDefinitionError(
    owner.name,
    faults.map((fault) => `Field '${name}' ${fault}`),
  );
}
