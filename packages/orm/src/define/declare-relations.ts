import { type Draft, Field, suggestName } from '@modelsmith/core';
import type { Column } from '../model/column.js';
import { mappingBehind } from '../model/mapping.js';
import { shorten, snakeCase } from '../model/naming.js';
import { Relation } from '../model/relation.js';
import { KEY_OPTIONS, RelationField } from '../model/relation-field.js';

/** Takes the relations out of a draft's fields. A foreign key leaves its plain key field in its place. */
export function declareRelations(draft: Draft): Record<string, Relation> {
  const relations: Record<string, Relation> = Object.create(null);
  const declared = { ...draft.fields };
  const fields = Object.entries(declared);
  const names = new Set(Object.keys(draft.fields));
  for (const name of names) delete draft.fields[name];

  for (const [name, field] of fields) {
    if (!(field instanceof RelationField)) {
      draft.fields[name] = field;
      continue;
    }
    for (const fault of [...field.faults(), ...referenceFaults(field)])
      draft.fault(`Field '${name}' ${fault}`);
    const inherited = !Object.hasOwn(draft.own.fields ?? {}, name);
    const relation = new Relation(name, field.kind, {
      field,
      inherited,
      fields: plainFields(field, declared),
    });
    relations[name] = relation;
    if (relation.keyField === undefined) continue;
    if (names.has(relation.keyField)) {
      draft.fault(
        `Field '${relation.keyField}' clashes with the key that '${name}' adds by itself. Remove it.`,
      );
    }
    draft.fields[relation.keyField] = keyField(relation, field);
  }
  if (!draft.abstract) for (const relation of Object.values(relations)) checkComposite(draft, relation);
  return relations;
}

/** The `fields` of a composite key, in which another foreign key stands for its `nameId`. */
function plainFields({ options }: RelationField, declared: Draft['fields']): string[] | undefined {
  if (!Array.isArray(options.fields)) return undefined;
  return options.fields.map((name) => (declared[name] instanceof RelationField ? `${name}Id` : name));
}

function checkComposite(draft: Draft, { name, declaration }: Relation): void {
  if (!declaration.fields) return;
  for (const part of declaration.fields.filter((own) => !(own in draft.fields))) {
    const hint = suggestName(String(part), Object.keys(draft.fields));
    draft.fault(`Field '${name}' lists '${part}' in 'fields', which is not a field. ${hint}`);
  }
  const isNullable = (part: string): boolean => (draft.fields[part] as Field | undefined)?.nullable ?? true;
  if (declaration.field.options.onDelete === 'setNull' && !declaration.fields.some(isNullable))
    draft.fault(`Field '${name}' needs one of its 'fields' to be nullable for onDelete 'setNull'.`);
}

function keyField(relation: Relation, { kind, options }: RelationField): Field {
  const own = Object.entries(options).filter(([option]) => KEY_OPTIONS.includes(option));
  return new Field(() => (relation.route.far[0] as Column).field, {
    ...Object.fromEntries(own),
    column: options.column ?? shorten(`${snakeCase(relation.name)}_id`),
    index: options.index ?? kind !== 'oneToOne',
    unique: kind === 'oneToOne' && options.unique !== false,
  });
}

function referenceFaults({ target, options }: RelationField): string[] {
  const isModel = (value: unknown): boolean =>
    typeof value === 'string' || mappingBehind(value) !== undefined;
  const byName = 'If it is undefined here through an import cycle, give its name in a string.';
  const faults: string[] = [];
  if (!isModel(target)) faults.push(`needs a model, a model's name or 'self' as its target. ${byName}`);
  if ('through' in options && !isModel(options.through))
    faults.push(`needs 'through' to be a model. ${byName}`);
  return faults;
}
