// Reads the `onConflict` option of `bulkCreate`.
import { suggestName } from '@modelsmith/core';
import { callOn, readOptions } from '../arguments.js';
import type { Column } from '../model/column.js';
import { givesValue } from '../model/defaults.js';
import type { Instance } from '../model/mapping.js';
import { isTenanted, maskedKeys } from '../model/tenants.js';
import { findUniqueSet, type UniqueSet, uniqueSets } from '../model/unique-sets.js';
import { type Query, queryFault } from '../query/query.js';
import type { OnConflict } from './insert.js';
import type { RowWrite } from './row-write.js';
import { hasSaveReceivers } from './signals.js';

/** Rows that conflict are left out. */
export interface Skip {
  readonly kind: 'skip';
  readonly skip: OnConflict;
  /** Whether anyone can tell the instances apart, so that each must get its own row. */
  readonly observed: boolean;
}

/** Rows that conflict update the stored ones. */
export interface Upsert {
  readonly kind: 'upsert';
  /** It may overwrite only rows that this query picks. */
  readonly query: Query;
  readonly target: UniqueSet;
  readonly skip: OnConflict;
  conflictOf(write: RowWrite): OnConflict;
}

export type ConflictHandling = Skip | Upsert;

const ANY_CONSTRAINT: OnConflict = { target: [], where: undefined, update: undefined };

/** `isHeld` says whether the caller gave some of the instances itself. */
export function conflictHandling(
  query: Query,
  option: unknown,
  { instances, isHeld }: { readonly instances: readonly Instance[]; readonly isHeld: boolean },
): ConflictHandling {
  const { mapping } = query;
  const observed = isHeld || hasSaveReceivers(mapping);
  if (option === 'ignore') return { kind: 'skip', skip: ANY_CONSTRAINT, observed };
  if (typeof option !== 'object' && option !== 'update') {
    throw queryFault(
      query,
      "onConflict takes 'ignore', 'update' or { target: ['slug'], update: ['title'] }.",
    );
  }
  const given =
    option === 'update' ? {} : readOptions(callOn(mapping, 'onConflict'), option, ['target', 'update']);
  const target =
    given.target === undefined ? impliedTarget(query, instances) : namedTarget(query, given.target);
  const skip = {
    target: target.columns,
    where: target.where,
    nullsNotDistinct: target.nullsNotDistinct,
    update: undefined,
  };
  if (given.update !== undefined) {
    const update = updatedColumns(query, given.update);
    if (update.length === 0) return { kind: 'skip', skip, observed };
    const onConflict = { ...skip, update };
    return { kind: 'upsert', query, target, skip, conflictOf: () => onConflict };
  }
  const kept = [...target.columns, ...mapping.key, mapping.version, mapping.tenant];
  // Only what a row gives, or a receiver sets, replaces a stored value. A default never does.
  const conflictOf = ({ instance, columns }: RowWrite): OnConflict => ({
    ...skip,
    update: columns.filter((column) => !kept.includes(column) && givesValue(instance, column)),
  });
  return { kind: 'upsert', query, target, skip, conflictOf };
}

/** Whether it matters which stored row an upsert meets, or what becomes of that row. */
export function needsGuard({ query }: Upsert, writes: readonly RowWrite[]): boolean {
  const { mapping, via, where, scoped } = query;
  const { version, settings, meta } = mapping;
  const hidesRows =
    where.length > 0 ||
    (via && !via.relation.route.link) ||
    (scoped && settings.defaultScope) ||
    isTenanted(mapping);
  return (
    Boolean(hidesRows) ||
    meta.validate !== undefined ||
    hasSaveReceivers(mapping) ||
    maskedKeys(mapping).length > 0 ||
    (version !== undefined && writes.some(({ instance }) => givesValue(instance, version)))
  );
}

/** The key if every row gives it, or else the model's only other unique set, or else a key that has a default. */
function impliedTarget(query: Query, instances: readonly Instance[]): UniqueSet {
  const { key, tenant } = query.mapping;
  const own = key.length > 0 ? findUniqueSet(query.mapping, key) : undefined;
  const others = uniqueSets(query.mapping).filter((set) => set !== own && set.columns.length > 0);
  const all = (has: (instance: Instance, column: Column) => boolean): boolean =>
    instances.every((instance) => key.every((column) => column === tenant || has(instance, column)));
  if (own && all(givesValue)) return own;
  if (others.length === 1) return others[0] as UniqueSet;
  if (own && others.length === 0 && all((instance, { name }) => instance[name] !== undefined)) return own;
  throw queryFault(
    query,
    "onConflict cannot tell which unique fields you mean. Name them: { target: ['slug'] }.",
  );
}

function namedTarget(query: Query, names: unknown): UniqueSet {
  const columns = columnsNamed(query, names);
  if (columns.length === 0) throw queryFault(query, "onConflict needs at least one field in 'target'.");
  // A table that began without its model may have a constraint that the model does not declare.
  return (
    findUniqueSet(query.mapping, columns) ?? {
      name: undefined,
      columns,
      where: undefined,
      nullsNotDistinct: false,
    }
  );
}

function updatedColumns(query: Query, names: unknown): Column[] {
  const columns = columnsNamed(query, names).filter((column) => column !== query.mapping.version);
  const generated = columns.find(({ field }) => field.options.generatedAs !== undefined);
  if (!generated) return columns;
  throw queryFault(
    query,
    `onConflict cannot update '${generated.name}', which the database generates. Leave it out.`,
    {
      path: generated.name,
    },
  );
}

function columnsNamed(query: Query, names: unknown): Column[] {
  const { mapping } = query;
  const columns = [names].flat().flatMap((name) => {
    const path = String(name);
    const found = (mapping.meta.relations[path]?.keyFields ?? [path]).flatMap(
      (part) => mapping.column(part) ?? [],
    );
    if (found.length > 0) return found;
    throw queryFault(
      query,
      `onConflict names '${path}', which is not a field. ${suggestName(path, mapping.names)}`,
      { path },
    );
  });
  return [...new Set(columns)];
}
