import type { LiveColumn } from '../../dialect/introspection.js';
import {
  type Constraint,
  constraintDefinition,
  isOnly,
  type KeyAction,
  sameColumns,
} from '../../dialect/table-shape.js';
import { columnOf } from '../../migrations/declarable.js';
import { defaultForeignKeyName } from '../../model/constraint-names.js';
import { shorten } from '../../model/naming.js';
import { KEY_ACTIONS } from '../../model/relation-field.js';
import { fieldsOf, type Link, type ModelLayout, type Relation, refersToKey, relationOn } from './layout.js';
import { isDefaultColumn } from './names.js';
import { call, stringLiteral } from './source.js';
import { columnOptions } from './value-field.js';

export function relationSource(model: ModelLayout, relation: Relation): string {
  const { name, key, target, column, single, relatedName } = relation;
  const to = refersToKey(relation) ? undefined : fieldsOf(target, key.targetColumns);
  const isImplied = impliedBy(model, relation) !== undefined || isServedByKey(model, relation);
  const isUsualName = key.name === '' || key.name === defaultForeignKeyName(model.table.name, key.columns);
  return call(single ? 'field.oneToOne' : 'field.foreignKey', [stringLiteral(target.name)], {
    fields: column ? undefined : fieldsOf(model, key.columns),
    to: column ? to?.[0] : to,
    relatedName,
    ...(column && {
      primaryKey: isOnly(model.key?.columns ?? [], column.name) || undefined,
      ...columnOptions(column),
      sqlType: column.type === inheritedType(relation) ? undefined : column.type,
    }),
    onDelete: key.onDelete === 'restrict' ? undefined : optionFor(key.onDelete),
    onKeyUpdate: optionFor(key.onUpdate),
    deferrable: key.deferrable === 'deferred' || key.deferrable,
    match: key.matchFull && 'full',
    validated: key.notValid && false,
    column: column && !isDefaultColumn(`${name}Id`, column.name) ? column.name : undefined,
    constraintName: isUsualName ? undefined : key.name,
    [single ? 'unique' : 'index']: isImplied ? undefined : false,
  });
}

function optionFor(action: KeyAction | undefined): string | undefined {
  return Object.entries(KEY_ACTIONS).find(([, sql]) => sql === action)?.[0];
}

/** The type that a relation's column gets by itself: that of the first column down the line that is no relation's. */
function inheritedType({ key, target }: Relation): LiveColumn['type'] | undefined {
  const next = relationOn(target, key.targetColumns[0]);
  return next ? inheritedType(next) : columnOf(target.table, key.targetColumns[0])?.type;
}

/** Whether the model's key already gives the index or unique constraint that the relation would bring. */
function isServedByKey({ key: modelKey }: ModelLayout, { key, single }: Relation): boolean {
  const columns = modelKey?.columns ?? [];
  return sameColumns(key.columns, single ? columns : columns.slice(0, key.columns.length));
}

/** The table's index or unique constraint that the relation brings by itself, name and all. */
export function impliedBy(model: ModelLayout, relation: Relation): Constraint | undefined {
  if (isServedByKey(model, relation)) return undefined;
  const { columns } = relation.key;
  const name = (suffix: string): string => shorten([model.table.name, ...columns, suffix].join('_'));
  const usual: Constraint = relation.single
    ? { kind: 'unique', name: name('key'), columns, nullsNotDistinct: false }
    : { kind: 'index', name: name('idx'), columns, unique: false };
  return model.table.constraints.find(
    (one) => one.name === usual.name && constraintDefinition(one) === constraintDefinition(usual),
  );
}

export function linkSource({ through, own, other, relatedName }: Link): string {
  const isAmbiguous = own.target === other.target || through.relations.length > 2;
  return call('field.manyToMany', [stringLiteral(other.target.name)], {
    through: through.name,
    throughFields: isAmbiguous ? [own.name, other.name] : undefined,
    relatedName,
  });
}
