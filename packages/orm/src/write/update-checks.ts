// What a QuerySet's `update` can check only in the rows that it has written, before they are committed.
import { ValidationError } from '@modelsmith/core';
import type { Encoded } from '../dialect/codec.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { Relation } from '../model/relation.js';
import { isTenanted, tenantScope } from '../model/tenants.js';
import { Bound } from '../query/query.js';
import type { Assignment } from '../sql/update.js';
import type { Update } from './read-update.js';
import { advanceSequence } from './sequence.js';
import {
  checkKeys,
  checkLeftBehind,
  findBadKey,
  keysAtStake,
  keysPointingTo,
  type SentRow,
} from './tenant-keys.js';

interface RowsCheck {
  /** What it needs of each row. */
  readonly columns: readonly Column[];
  /** The error that is to be expected. */
  readonly foreseen?: Error | undefined;
  run(rows: readonly SentRow[]): Promise<void> | void;
}

/** Checks the keys that are given outright, and leaves a check for those that depend on the row. */
export async function checkTenantKeys(
  mapping: Mapping,
  database: ModelRegistry,
  assignments: readonly Assignment[],
): Promise<RowsCheck | undefined> {
  const { tenant } = mapping;
  const isAcross = isTenanted(mapping) && tenantScope(mapping, database) === 'across';
  // Inside a tenant, its own column can only be set to what it holds.
  const changed = assignments.map(({ column }) => column).filter((column) => isAcross || column !== tenant);
  const keys = keysAtStake(mapping, changed);
  const moves = tenant !== undefined && changed.includes(tenant);
  if (keys.length === 0 && !moves) return undefined;

  const given: SentRow = (column) => {
    const value = assignments.find((one) => one.column === column)?.value;
    return value instanceof Bound ? (value.value as Encoded | null) : undefined;
  };
  const isGiven = ({ route }: Relation): boolean =>
    !isAcross && route.near.every((part) => given(part) !== undefined);
  const foreseen = await findBadKey(database, keys.filter(isGiven), [given]);
  const later = keys.filter((key) => foreseen || !isGiven(key));
  if (later.length === 0 && !moves) return undefined;
  const pointedTo = moves ? keysPointingTo(mapping).flatMap(({ route }) => route.far) : [];
  return {
    foreseen,
    columns: [...later.flatMap(({ route }) => route.near), ...pointedTo, ...(tenant ? [tenant] : [])],
    async run(rows): Promise<void> {
      await checkKeys(database, later, rows);
      if (moves) await checkLeftBehind(mapping, database, rows);
    },
  };
}

export function agreementCheck({ name }: Mapping, { agreed }: Update): RowsCheck | undefined {
  if (agreed.length === 0) return undefined;
  return {
    columns: agreed.map(({ column }) => column),
    run(rows): void {
      const issues = agreed
        .filter(({ column, value }) => rows.some((row) => row(column) !== value))
        .map(({ key, column }) => ({
          path: [key],
          message: `disagrees with a row on '${column.name}', which is shared. To move the rows, set that field too`,
        }));
      if (issues.length > 0) throw new ValidationError(name, issues);
    },
  };
}

/** Not a check, but due at the same time: later rows must not collide with the ids that were set. */
export function sequenceCheck(
  mapping: Mapping,
  database: ModelRegistry,
  assignments: readonly Assignment[],
): RowsCheck | undefined {
  const serial = assignments.find(({ column }) => column.isSerial)?.column;
  return (
    serial && {
      columns: [serial],
      run: (rows) =>
        advanceSequence(
          mapping,
          database,
          serial,
          rows.map((row) => row(serial)),
        ),
    }
  );
}
