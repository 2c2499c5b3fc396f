import { suggestName } from '@modelsmith/core';
import { sameValue } from '../instance/snapshot.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { OnConflict } from '../postgres/insert.js';
import { type Query, queryFault } from '../query/query.js';
import { readOptions } from '../query/records.js';
import { describeTable } from '../schema/describe-table.js';
import type { ConflictHandling } from './insert.js';
import { hasSaveReceivers } from './signals.js';

export interface UniqueSet {
  readonly columns: readonly Column[];
  readonly where: string | undefined;
}

/** The sets of columns that are unique, the primary key first. */
export function uniqueSets(mapping: Mapping): UniqueSet[] {
  const { primaryKey, uniques, indexes } = describeTable(mapping);
  const sets: { columns: readonly string[]; where?: string }[] = [
    primaryKey,
    ...uniques,
    ...indexes.filter(({ unique }) => unique),
  ];
  return sets.map((set) => ({
    columns: mapping.columns.filter(({ sqlName }) => set.columns.includes(sqlName)),
    where: set.where,
  }));
}

export function findUniqueSet(mapping: Mapping, columns: readonly Column[]): UniqueSet | undefined {
  return uniqueSets(mapping).find(
    (set) => set.columns.length === columns.length && columns.every((column) => set.columns.includes(column)),
  );
}

/** Reads the `onConflict` option. `rows` are what the caller gave, and `instances` what was made of them. */
export function conflictHandling(
  query: Query,
  option: unknown,
  rows: readonly object[],
  instances: readonly Instance[],
): ConflictHandling {
  const { mapping } = query;
  const observed = hasSaveReceivers(mapping) || rows.some((row, at) => row === instances[at]);
  const always = (onConflict: OnConflict): ConflictHandling => ({ observed, of: () => onConflict });
  if (option === 'ignore') return always({ target: [], where: undefined, update: undefined });
  if (typeof option !== 'object' && option !== 'update') {
    throw queryFault(
      query,
      "onConflict takes 'ignore', 'update' or { target: ['slug'], update: ['title'] }.",
    );
  }
  const given = option === 'update' ? {} : readOptions('onConflict', option, ['target', 'update']);
  const target = given.target === undefined ? impliedTarget(query, rows) : columnsNamed(query, given.target);
  if (target.length === 0) throw queryFault(query, "onConflict needs at least one field in 'target'.");
  const where = findUniqueSet(mapping, target)?.where;
  if (given.update !== undefined) {
    const update = columnsNamed(query, given.update).filter((column) => column !== mapping.version);
    return always({ target, where, update: update.length > 0 ? update : undefined });
  }

  // Only what a row gives, or a receiver sets, replaces a stored value. A default never does.
  const origins = new Map(instances.map((one, at) => [one, { row: rows[at] as object, made: { ...one } }]));
  const candidates = mapping.columns.filter(
    (column) => !target.includes(column) && !mapping.key.includes(column) && column !== mapping.version,
  );
  return {
    observed,
    of({ instance, columns }): OnConflict {
      const { row, made } = origins.get(instance) as { row: object; made: Instance };
      const isSet = (column: Column): boolean =>
        gives(query, row, column) || !sameValue(column.codec, made[column.name], instance[column.name]);
      return {
        target,
        where,
        update: candidates.filter((column) => columns.includes(column) && isSet(column)),
      };
    },
  };
}

function gives({ mapping, via }: Query, row: object, column: Column): boolean {
  const values = row as Instance;
  const relation = mapping.declared.find(({ keyField }) => keyField === column.name);
  if (relation && relation === via?.relation.forward) return true;
  return values[column.name] !== undefined || (relation !== undefined && values[relation.name] !== undefined);
}

/** The key if every row gives it, or else the model's only other unique set. */
function impliedTarget(query: Query, rows: readonly object[]): readonly Column[] {
  const [key, ...others] = uniqueSets(query.mapping) as [UniqueSet, ...UniqueSet[]];
  if (rows.every((row) => key.columns.every((column) => gives(query, row, column)))) return key.columns;
  if (others.length === 1) return (others[0] as UniqueSet).columns;
  throw queryFault(
    query,
    "onConflict cannot tell which unique fields you mean. Name them: { target: ['slug'] }.",
  );
}

function columnsNamed(query: Query, names: unknown): Column[] {
  const { mapping } = query;
  return [...new Set([names].flat())].map((name) => {
    const column = mapping.columnFor(String(name));
    if (column) return column;
    throw queryFault(
      query,
      `onConflict names '${name}', which is not a field. ${suggestName(String(name), mapping.names)}`,
    );
  });
}
