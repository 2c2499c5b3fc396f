import { off } from '@modelsmith/rules';
import { INSTANCE_METHODS } from '../instance/methods.js';
import type { Column } from '../model/column.js';
import { unique } from '../model/constraints.js';
import { createModelFactory } from '../model/define-model.js';
import { type Mapping, mappingOf } from '../model/mapping.js';
import { camelCase, pascalCase, shorten, snakeCase } from '../model/naming.js';
import { faultIn, findModel, requireModel } from './connect.js';
import type { Link, Relation } from './relation.js';
import { RelationField } from './relation-field.js';

/** The link of a many-to-many: a concrete `through` model as it is, or one generated here. */
export function linkFor(relation: Relation, to: Mapping): Link {
  const { through } = relation.declaration.field.options;
  const given = through === undefined ? undefined : requireModel(relation, through);
  return given && !given.meta.abstract
    ? concreteLink(relation, to, given)
    : generatedLink(relation, to, given);
}

function concreteLink(relation: Relation, to: Mapping, mapping: Mapping): Link {
  const { owner } = relation;
  const keysTo = (end: Mapping): Relation[] =>
    mapping.declared.filter((key) => key.keyField && findModel(key, key.declaration.field.target) === end);
  const [toOwner, toTarget] = [keysTo(owner), keysTo(to)];
  const named = relation.declaration.field.options.throughFields;
  const pick = (keys: Relation[], end: 0 | 1): Relation | undefined => {
    if (named) return keys.find((key) => key.name === named[end]);
    if (owner === to) return keys.length === 2 ? keys[end] : undefined;
    return keys.length === 1 ? keys[0] : undefined;
  };
  const [near, far] = [pick(toOwner, 0), pick(toTarget, 1)].map((key) => key && mapping.columnFor(key.name));
  if (near && far && near !== far) return { mapping, near, far, generated: false };
  throw faultIn(
    relation,
    `needs ${mapping.name} to have one foreign key to ${owner.name} and one to ${to.name}. Add them, choose among several with 'throughFields', or make ${mapping.name} abstract to have them generated.`,
  );
}

function generatedLink(relation: Relation, to: Mapping, template: Mapping | undefined): Link {
  const { owner } = relation;
  const ends = [owner, to].map((end, side) => {
    const base = owner === to ? `${side === 0 ? 'from' : 'to'}${pascalCase(end.name)}` : camelCase(end.name);
    const column = shorten(`${snakeCase(base)}_id`);
    const field = new RelationField('foreignKey', end.model, {
      column,
      onDelete: 'cascade',
      relatedName: false,
    });
    // A model named Update must not give a field named after a method.
    return [base in INSTANCE_METHODS || base === 'objects' ? `${base}Row` : base, field] as const;
  });
  const pair = ends.map(([name]) => name);
  const { name, table } = linkNames(relation, template);
  const model = createModelFactory()(name, {
    ...(template && { extends: template.model }),
    ...(template?.key.length ? { constraints: [unique(...pair)] } : { primaryKey: pair }),
    database: owner.catalog?.database,
    schema: template?.meta.schema ?? owner.meta.schema,
    table: shorten(table),
    fields: Object.fromEntries(ends),
    rules: [off('class-name'), off('field-name'), off('required-methods')],
  });
  const mapping = mappingOf(model);
  const [near, far] = pair.map((end) => mapping.columnFor(end)) as [Column, Column];
  return { mapping, near, far, generated: true };
}

function linkNames(relation: Relation, template: Mapping | undefined): { name: string; table: string } {
  const { name, meta } = relation.owner;
  if (!template) {
    return {
      name: `${name}${pascalCase(relation.name)}`,
      table: `${meta.table}_${snakeCase(relation.name)}`,
    };
  }
  if (!relation.declaration.inherited) return { name: template.name, table: template.meta.table };
  return { name: `${template.name}${name}`, table: `${template.meta.table}_${meta.table}` };
}
