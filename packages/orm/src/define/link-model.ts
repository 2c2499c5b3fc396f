import type { PluginHooks } from '@modelsmith/core';
import { off } from '@modelsmith/rules';
import type { Column } from '../model/column.js';
import { unique } from '../model/constraints.js';
import { faultsOf } from '../model/faults-of.js';
import { faultIn, findTarget, requireThrough } from '../model/find-model.js';
import { type Mapping, mappingOf } from '../model/mapping.js';
import { camelCase, pascalCase, shorten, snakeCase } from '../model/naming.js';
import type { Link, Relation, Route } from '../model/relation.js';
import { RelationField } from '../model/relation-field.js';
import { INSTANCE_METHODS } from '../objects/instance-methods.js';
import { farColumns } from './key-columns.js';

/** `defineModel`, with no plugins but the ORM's own. */
export type DefineLink = (name: string, definition: Readonly<Record<string, unknown>>) => unknown;

const MARK_AS_LINK: PluginHooks = {
  name: 'modelsmith/link',
  prepare({ settings }) {
    settings.isLink = true;
  },
};

/** The route of a many-to-many: by a concrete `through` model as it is, or by one generated here. */
export function linkFor(relation: Relation, to: Mapping, define: DefineLink): Route {
  const given = requireThrough(relation);
  const link =
    given && !given.meta.abstract
      ? concreteLink(relation, to, given)
      : generatedLink(relation, to, given, define);
  const heldBy = (column: Column, end: Mapping): readonly Column[] =>
    farColumns(link.mapping.declared.find(({ keyField }) => keyField === column.name) as Relation, end);
  return { to, near: heldBy(link.near, relation.owner), far: heldBy(link.far, to), link };
}

function concreteLink(relation: Relation, to: Mapping, mapping: Mapping): Link {
  const { owner } = relation;
  const keysTo = (end: Mapping): Relation[] =>
    mapping.declared.filter((key) => key.keyField && findTarget(key) === end);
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

function generatedLink(
  relation: Relation,
  to: Mapping,
  template: Mapping | undefined,
  define: DefineLink,
): Link {
  const { owner } = relation;
  const ends = [endField(owner, owner === to ? 'from' : ''), endField(to, owner === to ? 'to' : '')];
  const pair = ends.map(([name]) => name);
  const { name, table } = linkNames(relation, template);
  const refuse = (reason: string): Error => faultIn(relation, `needs the link model ${name}. ${reason}`);
  // Checked here, since under hotReload the link model would replace its namesake.
  if (owner.registry?.concrete(name))
    throw refuse("The database already has a model of that name. Rename one, or give another 'through'.");
  const overridden = template?.names.find((own) => pair.includes(own));
  if (overridden)
    throw refuse(`It gets '${overridden}' by itself. Rename or remove that field of ${template?.name}.`);
  if (relation.declaration.field.options.throughFields)
    throw refuse("Its keys are generated, so remove 'throughFields'.");

  // Where tenants share both ends, each may link the same pair.
  const tenant = owner.tenant || to.tenant ? undefined : template?.tenant;
  const identifying = tenant ? [...pair, tenant.name] : pair;
  let model: unknown;
  const faults = faultsOf(() => {
    model = define(name, {
      ...(template && { extends: template.model }),
      ...(template?.key.length ? { constraints: [unique(...identifying)] } : { primaryKey: identifying }),
      plugins: [MARK_AS_LINK],
      database: owner.registry?.database,
      schema: template?.meta.schema ?? owner.meta.schema,
      table: shorten(table),
      fields: Object.fromEntries(ends),
      rules: [off('class-name'), off('field-name'), off('required-methods')],
    });
  });
  if (faults.length > 0) throw refuse(faults.join(' '));
  const mapping = mappingOf(model);
  const [near, far] = pair.map((end) => mapping.columnFor(end)) as [Column, Column];
  return { mapping, near, far, generated: true };
}

/** A link model's foreign key to one end, under its name. */
function endField({ name, model }: Mapping, prefix: string): [string, RelationField] {
  const base = prefix ? `${prefix}${pascalCase(name)}` : camelCase(name);
  const column = shorten(`${prefix && `${prefix}_`}${snakeCase(name)}_id`);
  // A model named Update must not give a field named after a method.
  const isTaken = base in INSTANCE_METHODS || ['objects', 'through', 'toJSON'].includes(base);
  return [
    isTaken ? `${base}Row` : base,
    new RelationField('foreignKey', model, { column, onDelete: 'cascade', relatedName: false }),
  ];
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
