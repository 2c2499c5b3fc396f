import { suggestName } from '@modelsmith/core';
import { readOptions } from '../arguments.js';
import { isUniqueKey } from '../dialect/table-shape.js';
import type { Column } from '../model/column.js';
import { describeTable } from '../model/describe-table.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { matchesSnapshot, toSnapshot } from '../model/snapshot.js';
import { type Query, queryFault } from '../query/query.js';
import type { ConflictHandling, OnConflict } from './insert.js';
import { hasSaveReceivers } from './signals.js';

const IGNORE: OnConflict = { target: [], where: undefined, update: undefined };

export interface UniqueSet {
  readonly columns: readonly Column[];
  readonly where: string | undefined;
  readonly nullsNotDistinct: boolean;
}

/** The sets of columns that are unique, the primary key first. */
function uniqueSets(mapping: Mapping): UniqueSet[] {
  const sets: { columns: readonly string[]; where?: string; nullsNotDistinct?: boolean }[] =
    describeTable(mapping).constraints.filter(isUniqueKey);
  return sets.map((set) => ({
    columns: mapping.columns.filter(({ sqlName }) => set.columns.includes(sqlName)),
    where: set.where,
    nullsNotDistinct: set.nullsNotDistinct === true,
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
  const isHeard = hasSaveReceivers(mapping);
  const observed = isHeard || rows.some((row, at) => row === instances[at]);
  if (option === 'ignore') return { observed, updatesOn: undefined, of: () => IGNORE };
  if (typeof option !== 'object' && option !== 'update') {
    throw queryFault(
      query,
      "onConflict takes 'ignore', 'update' or { target: ['slug'], update: ['title'] }.",
    );
  }
  const given = option === 'update' ? {} : readOptions('onConflict', option, ['target', 'update']);
  const target = given.target === undefined ? impliedTarget(query, rows) : columnsNamed(query, given.target);
  if (target.length === 0) throw queryFault(query, "onConflict needs at least one field in 'target'.");
  // A table that began without its model may have a constraint that the model does not declare.
  const set = findUniqueSet(mapping, target) ?? {
    columns: target,
    where: undefined,
    nullsNotDistinct: false,
  };
  const { where } = set;
  if (given.update !== undefined) {
    const update = columnsNamed(query, given.update).filter((column) => column !== mapping.version);
    const onConflict = { target, where, update: update.length > 0 ? update : undefined };
    return { observed, updatesOn: onConflict.update && set, of: () => onConflict };
  }

  // Only what a row gives, or a receiver sets, replaces a stored value. A default never does.
  const snapshots = (one: Instance): unknown[] =>
    mapping.columns.map(({ name, codec }) => toSnapshot(codec, one[name]));
  const origins = new Map(
    instances.map((one, at) => [
      one,
      { row: rows[at] as object, made: isHeard && one !== rows[at] ? snapshots(one) : undefined },
    ]),
  );
  const candidates = mapping.columns.filter(
    (column) => !target.includes(column) && !mapping.key.includes(column) && column !== mapping.version,
  );
  return {
    observed,
    updatesOn: set,
    of({ instance, columns }): OnConflict {
      const { row, made } = origins.get(instance) as { row: object; made: unknown[] | undefined };
      const isSet = (column: Column): boolean =>
        gives(query, row, column) ||
        (made !== undefined && !matchesSnapshot(column.codec, instance[column.name], made[column.index]));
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
  const givesKey = (relation: Relation): boolean =>
    relation.keyFields.includes(column.name) &&
    (relation === via?.relation.forward || values[relation.name] !== undefined);
  return values[column.name] !== undefined || mapping.declared.some(givesKey);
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
