import { ModelDefinitionError, suggestName } from '@modelsmith/core';
import type { Column } from '../model/column.js';
import { findMapping, type Mapping } from '../model/mapping.js';
import { camelCase, plural } from '../model/naming.js';
import { installAccessor } from './accessors.js';
import { linkFor } from './link-model.js';
import { Relation, type Route } from './relation.js';

export interface Connection {
  readonly route: Route;
  undo(): void;
}

const REVERSE_KINDS = {
  foreignKey: 'reverseForeignKey',
  oneToOne: 'reverseOneToOne',
  manyToMany: 'reverseManyToMany',
} as const;

/** Finds a declared relation's target and link model, and adds its reverse side. */
export function connect(relation: Relation): Connection {
  const { owner } = relation;
  const to = requireModel(relation, relation.declaration.field.target);
  if (to.meta.abstract)
    throw faultIn(relation, `points to ${to.name}, which is abstract. Point to a concrete model.`);
  if (to.catalog !== owner.catalog) {
    throw faultIn(
      relation,
      `points to ${to.name}, which has another database. Give both the same 'database'.`,
    );
  }
  const far = singleKey(relation, to);
  const near = relation.keyField ? (owner.column(relation.keyField) as Column) : singleKey(relation, owner);
  if (relation.keyField && near === far)
    throw faultIn(relation, 'is the key that it points to. Add an id field.');
  const name = reverseName(relation, to);

  // Nothing has changed up to here, and nothing after the link model can fail.
  const link = relation.many ? linkFor(relation, to) : undefined;
  const back: Route = {
    to: owner,
    near: far,
    far: near,
    link: link && { ...link, near: link.far, far: link.near },
  };
  if (name !== undefined) addReverse(relation, name, to, back);
  return {
    route: { to, near, far, link },
    undo(): void {
      if (name !== undefined) {
        delete to.meta.relations[name];
        delete to.model.prototype[name];
      }
      if (link?.generated) owner.catalog?.remove(link.mapping);
    },
  };
}

export function canConnect(relation: Relation): boolean {
  const { target, options } = relation.declaration.field;
  return [target, options.through ?? target].every((model) => findModel(relation, model) !== undefined);
}

/** The model that a relation names: itself, by its name, or as 'self'. */
export function findModel({ owner }: Relation, model: unknown): Mapping | undefined {
  if (model === 'self') return owner;
  if (typeof model === 'string') return owner.catalog?.find(model);
  const mapping = findMapping(model);
  const isReloadable = mapping?.catalog?.hotReload && !mapping.meta.abstract;
  return isReloadable ? mapping.catalog?.find(mapping.name) : mapping;
}

export function requireModel(relation: Relation, model: unknown): Mapping {
  const found = findModel(relation, model);
  if (found) return found;
  const name = typeof model === 'function' ? model.name : String(model);
  const { catalog } = relation.owner;
  const fix = catalog
    ? `Import the file that defines it before first use. ${suggestName(name, Object.keys(catalog.models))}`
    : "A name is looked up in the model's database, so give it a 'database'.";
  throw faultIn(relation, `names the model '${name}', which is not defined. ${fix}`);
}

export function faultIn(relation: Relation, fault: string): ModelDefinitionError {
  return new ModelDefinitionError(relation.owner.name, [`Field '${relation.name}' ${fault}`]);
}

function singleKey(relation: Relation, { key, name }: Mapping): Column {
  if (key.length === 1) return key[0] as Column;
  throw faultIn(
    relation,
    `needs ${name} to have a key of one field. Give it an id, and make its pair unique().`,
  );
}

function reverseName(relation: Relation, to: Mapping): string | undefined {
  const { owner, declaration } = relation;
  const { relatedName } = declaration.field.options;
  if (relatedName === false) return undefined;
  const base = camelCase(owner.name);
  const byDefault = relation.kind === 'oneToOne' ? base : plural(base);
  const name =
    relatedName && declaration.inherited ? `${relatedName}_${owner.meta.table}` : (relatedName ?? byDefault);
  if (to.column(name) || name in to.model.prototype) {
    const rival = to.meta.relations[name]?.forward;
    const taken = rival ? `which is already the reverse of ${rival.label}` : 'which it already has';
    throw faultIn(
      relation,
      `would add '${name}' to ${to.name}, ${taken}. Give it another relatedName, or false.`,
    );
  }
  return name;
}

function addReverse(forward: Relation, name: string, owner: Mapping, route: Route): void {
  const reverse = new Relation(
    name,
    REVERSE_KINDS[forward.declaration.field.kind],
    forward.declaration,
    route,
  );
  reverse.owner = owner;
  reverse.forward = forward;
  owner.meta.relations[name] = reverse;
  installAccessor(reverse);
}
