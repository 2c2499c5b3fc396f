import type {
  CatalogColumn,
  CatalogConstraint,
  CatalogIndex,
} from '../../dialect/postgres/schema/catalog.js';
import { isOnly } from '../../dialect/table-shape.js';
import type { Link, ModelLayout, Relation } from './layout.js';
import { isDefaultColumn } from './names.js';
import { call, comment, indent, listLiteral, stringLiteral } from './source.js';
import { type FieldSource, valueField } from './value-field.js';

/** One `defineModel` call, under a comment for each thing that it cannot say. */
export function modelSource(model: ModelLayout): string {
  const { table, name, key } = model;
  const fields = [
    ...table.columns.flatMap((column) => fieldLines(model, column)),
    ...model.links.map((link) => `${link.name}: ${linkSource(link)},`),
  ];
  const constraints = [
    ...table.constraints.flatMap((constraint) => constraintSource(model, constraint) ?? []),
    ...table.indexes.flatMap((index) => indexSource(model, index) ?? []),
  ];
  const body = [
    'database: db,',
    ...(table.inCurrentSchema ? [] : [`schema: ${stringLiteral(table.schema)},`]),
    `table: ${stringLiteral(table.name)},`,
    'fields: {',
    ...indent(fields),
    '},',
    ...(key.columns.length > 1 ? [`primaryKey: ${listLiteral(fieldsOf(model, key.columns))},`] : []),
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
  const followed = [...relations.values()].map(({ constraint }) => constraint);
  const notes = table.comment === null ? [] : [table.comment];
  if (table.kind === 'partitioned table')
    notes.push('The table is partitioned, which the model does not say.');
  if (key.kind === 'unique')
    notes.push(`The table has no primary key, so the unique constraint ${key.name} serves.`);
  for (const constraint of table.constraints) {
    const { kind, name, definition, hasMore } = constraint;
    if (kind === 'other' || (kind === 'foreignKey' && !followed.includes(constraint))) {
      notes.push(`Not mapped: constraint ${name} ${definition}`);
    } else if (hasMore) notes.push(`Mapped in part: constraint ${name} ${definition}`);
  }
  for (const { plain, definition } of table.indexes) if (!plain) notes.push(`Not mapped: ${definition}`);
  for (const trigger of table.triggers) notes.push(`Not mapped: trigger ${trigger}`);
  if (table.rowSecurity) notes.push('Not mapped: row-level security');
  return notes;
}

function fieldsOf(model: ModelLayout, columns: readonly string[]): string[] {
  return columns.flatMap((column) => model.fields.get(column) ?? []);
}

function fieldLines(model: ModelLayout, column: CatalogColumn): string[] {
  const name = model.fields.get(column.name) ?? '';
  const relation = model.relations.get(column.name);
  const isKey = isOnly(model.key.columns, column.name);
  const { code, notes } = relation
    ? relationField(model, column, relation)
    : valueField(column, isKey, {
        column: !isDefaultColumn(name, column.name) && stringLiteral(column.name),
      });
  return [
    ...[...(column.comment === null ? [] : [column.comment]), ...notes].map(comment),
    `${name}: ${code},`,
  ];
}

function relationField(model: ModelLayout, column: CatalogColumn, relation: Relation): FieldSource {
  const { name, constraint, target, single, relatedName } = relation;
  const impossible = constraint.onDelete === 'setNull' && !column.nullable;
  const onDelete = impossible ? 'noAction' : (constraint.onDelete ?? 'noAction');
  const indexed = model.table.indexes.some(
    (index) => comesWithRelation(model, index) && index.columns[0] === column.name,
  );
  const code = call(single ? 'field.oneToOne' : 'field.foreignKey', [stringLiteral(target.name)], {
    relatedName: stringLiteral(relatedName),
    primaryKey: isOnly(model.key.columns, column.name) && 'true',
    nullable: column.nullable && 'true',
    onDelete: onDelete !== 'restrict' && stringLiteral(onDelete),
    column: !isDefaultColumn(`${name}Id`, column.name) && stringLiteral(column.name),
    index: !single && !indexed && 'false',
  });
  const notes = column.default === null ? [] : [`Not mapped: the column's default, ${column.default}`];
  if (impossible) notes.push('Not mapped: ON DELETE SET NULL, which this required column cannot follow.');
  return { code, notes };
}

function linkSource({ through, own, other, relatedName }: Link): string {
  const toItself = own.target === other.target;
  return call('field.manyToMany', [stringLiteral(other.target.name)], {
    through: stringLiteral(through.name),
    throughFields: (toItself || through.relations.size > 2) && listLiteral([own.name, other.name]),
    relatedName: stringLiteral(relatedName),
  });
}

function constraintSource(model: ModelLayout, constraint: CatalogConstraint): string | undefined {
  const { kind, name, columns, check, nullsNotDistinct } = constraint;
  if (kind === 'check') return call('check', [stringLiteral(name), stringLiteral(check ?? '')]);
  const implied =
    constraint === model.key || [...model.relations.values()].some(({ single }) => single === constraint);
  if (kind !== 'unique' || implied) return undefined;
  return call('unique', fieldsOf(model, columns).map(stringLiteral), {
    name: stringLiteral(name),
    nullsNotDistinct: nullsNotDistinct && 'true',
  });
}

function indexSource(model: ModelLayout, index: CatalogIndex): string | undefined {
  if (!index.plain || comesWithRelation(model, index)) return undefined;
  return call('index', fieldsOf(model, index.columns).map(stringLiteral), {
    name: stringLiteral(index.name),
    unique: index.unique && 'true',
    using: index.using !== 'btree' && stringLiteral(index.using),
    where: index.where !== null && stringLiteral(index.where),
  });
}

/** Whether it is the index that a foreign key brings by itself, name and all. */
function comesWithRelation({ table, relations }: ModelLayout, index: CatalogIndex): boolean {
  const [column = ''] = index.columns;
  const relation = relations.get(column);
  const usual = index.plain && !index.unique && index.using === 'btree' && index.where === null;
  const named = isOnly(index.columns, column) && index.name === `${table.name}_${column}_idx`;
  return relation !== undefined && !relation.single && usual && named;
}
