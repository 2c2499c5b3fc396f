import { describeConstraint } from '../../dialect/change.js';
import type { Dialect } from '../../dialect/dialect.js';
import type { LiveColumn } from '../../dialect/introspection.js';
import { constraintDefinition, isForeignKey, isOnly, labelOf } from '../../dialect/table-shape.js';
import { defaultKeyName } from '../../model/constraint-names.js';
import { constraintSource } from './constraint-source.js';
import { fieldsOf, type ModelLayout, relationOn } from './layout.js';
import { isDefaultColumn } from './names.js';
import { impliedBy, linkSource, relationSource } from './relation-source.js';
import { comment, dataLiteral, indent, stringLiteral } from './source.js';
import { valueField } from './value-field.js';

/** One `defineModel` call, under a comment for each thing that it cannot say. */
export function modelSource(model: ModelLayout, dialect: Dialect): string {
  const { table, name, key, relations } = model;
  const fields = [
    ...table.columns.flatMap((column) => fieldLines(model, column, dialect)),
    ...relations.flatMap((relation) =>
      relation.column ? [] : `${relation.name}: ${relationSource(model, relation)},`,
    ),
    ...model.links.map((link) => `${link.name}: ${linkSource(link)},`),
  ];
  const implied = relations.map((relation) => impliedBy(model, relation));
  const declared = table.kind === 'view' ? [] : table.constraints.filter((one) => !implied.includes(one));
  const constraints = declared.flatMap((one, at) => constraintSource(model, one, at) ?? []);
  const isUsualKey =
    key === undefined ||
    key.name === '' ||
    (key.kind === 'primaryKey' && key.name === defaultKeyName(table.name));
  const body = [
    'database: db,',
    ...(table.schema === undefined ? [] : [`schema: ${stringLiteral(table.schema)},`]),
    `table: ${stringLiteral(table.name)},`,
    ...{ table: [], unmanaged: ['managed: false,'], view: ['view: true,'] }[table.kind],
    'fields: {',
    ...indent(fields),
    '},',
    ...(key?.columns.length === 1
      ? []
      : [`primaryKey: ${dataLiteral(fieldsOf(model, key?.columns ?? []))},`]),
    ...(isUsualKey ? [] : [`primaryKeyName: ${stringLiteral(key.name)},`]),
    ...(constraints.length > 0
      ? ['constraints: [', ...indent(constraints.map((one) => `${one},`)), '],']
      : []),
  ];
  return [
    ...tableNotes(model).map(comment),
    `export const ${name} = defineModel(${stringLiteral(name)}, {`,
    ...indent(body),
    '});',
    `export type ${name} = InstanceType<typeof ${name}>;`,
  ].join('\n');
}

function tableNotes({ table, key, relations }: ModelLayout): string[] {
  const notes = table.comment === undefined ? [] : [table.comment];
  if (key && key.kind !== 'primaryKey')
    notes.push(`The table has no primary key, so the ${describeConstraint(key)} serves.`);
  for (const found of table.constraints.filter(isForeignKey)) {
    const text = `${describeConstraint(found)} (${found.columns.join(', ')}) to ${labelOf(found.target)}`;
    const mapped = relations.find(({ key }) => key.name === found.name && key.columns === found.columns)?.key;
    if (mapped === undefined) notes.push(`Not mapped: ${text}`);
    else if (constraintDefinition(mapped) !== constraintDefinition(found)) {
      notes.push(`Mapped in part: ${text}, whose action does not fit the columns that are nullable`);
    }
  }
  return [...notes, ...table.notes];
}

function fieldLines(model: ModelLayout, column: LiveColumn, dialect: Dialect): string[] {
  const name = model.fields.get(column.name) ?? '';
  const relation = relationOn(model, column.name);
  const place = {
    isKey: isOnly(model.key?.columns ?? [], column.name),
    column: isDefaultColumn(name, column.name) ? undefined : column.name,
  };
  const code = relation ? relationSource(model, relation) : valueField(column, place, dialect);
  return [...column.notes.map(comment), `${name}: ${code},`];
}
