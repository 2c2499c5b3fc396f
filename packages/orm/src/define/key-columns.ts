import { suggestName } from '@modelsmith/core';
import type { Column } from '../model/column.js';
import { faultIn, findTarget } from '../model/find-model.js';
import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { familyOf } from '../query/lookups.js';
import { sharedKeyFaults } from './declare-tenant.js';

/** The target's columns that a relation points to: those named in `to`, or else its primary key. */
export function farColumns(relation: Relation, to: Mapping): readonly Column[] {
  const named = relation.declaration.field.options.to;
  if (named === undefined) return to.key;
  return [named].flat().map((name) => {
    const column = to.columnFor(name);
    if (column) return column;
    throw faultIn(
      relation,
      `names '${name}' in 'to', which is not a field of ${to.name}. ${suggestName(name, to.names)}`,
    );
  });
}

/** Why a foreign key's columns cannot point to these, as sentences that follow its name. */
export function keyFaults(
  relation: Relation,
  to: Mapping,
  near: readonly Column[],
  far: readonly Column[],
): string[] {
  const { options } = relation.declaration.field;
  const shared = sharedKeyFaults(relation, to, near);
  if (shared.length > 0) return shared;
  // The database checks a key only where it has one, and a table that is not ours may be unique unbeknown to us.
  if (options.to !== undefined && !isUnique(to, far) && to.settings.managed !== false && !to.settings.view) {
    const names = far.map(({ name }) => `'${name}'`).join(', ');
    const remedy =
      far.length === 1 ? 'Give that field unique: true' : `Add unique(${names}) to its constraints`;
    return [`needs ${to.name} to be unique by ${names}. ${remedy}.`];
  }
  if (!options.fields) return [];
  if (near.length !== far.length)
    return [
      `has ${near.length} 'fields', and ${to.name} a key of ${far.length}. Name those that they hold in 'to'.`,
    ];
  return near.flatMap((own, at) => {
    const other = far[at] as Column;
    // The kind of a field that is itself a foreign key may not be known yet, and the database checks it.
    if (own.field.isReference || other.field.isReference || familyOf(own.field) === familyOf(other.field))
      return [];
    return `pairs '${own.name}', which is ${own.field.valueKind}, with ${to.name}.${other.name}, which is ${other.field.valueKind}. Give both one kind.`;
  });
}

function isUnique({ key, settings }: Mapping, columns: readonly Column[]): boolean {
  const isThese = (names: readonly unknown[]): boolean =>
    names.length === columns.length && columns.every(({ name }) => names.includes(name));
  if (columns.length === 1 && columns[0]?.field.options.unique) return true;
  if (isThese(key.map(({ name }) => name))) return true;
  return settings.constraints.some(
    ({ kind, fields, options }) => (kind === 'unique' || options.unique) && !options.where && isThese(fields),
  );
}

/** Whether following keys that are foreign keys themselves comes back to one of them. */
export function pointsToItself(relation: Relation): boolean {
  const seen = new Set<Relation>();
  for (let step: Relation | undefined = relation; step; ) {
    if (seen.has(step)) return true;
    seen.add(step);
    const to: Mapping | undefined = findTarget(step);
    const far: readonly Column[] = to ? farColumns(step, to) : [];
    step = far.length === 1 ? to?.declared.find(({ keyField }) => keyField === far[0]?.name) : undefined;
  }
  return false;
}
