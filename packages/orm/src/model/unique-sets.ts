import { isUniqueKey } from '../dialect/table-shape.js';
import type { Column } from './column.js';
import { describeTable } from './describe-table.js';
import type { Mapping } from './mapping.js';
import { planFor } from './plan-cache.js';

/** Columns that no two rows have the same values in: a primary key, a unique constraint or a unique index. */
export interface UniqueSet {
  readonly name: string | undefined;
  readonly columns: readonly Column[];
  /** The condition of a partial index. */
  readonly where: string | undefined;
  readonly nullsNotDistinct: boolean;
}

export function uniqueSets(mapping: Mapping): readonly UniqueSet[] {
  return planFor(`Q${mapping.id}`, () => {
    const keys: { name: string; columns: readonly string[]; where?: string; nullsNotDistinct?: boolean }[] =
      describeTable(mapping).constraints.filter(isUniqueKey);
    return keys.map(({ name, columns, where, nullsNotDistinct = false }) => ({
      name,
      columns: mapping.columns.filter(({ sqlName }) => columns.includes(sqlName)),
      where,
      nullsNotDistinct,
    }));
  });
}

/** The set of these columns, or failing that of these and the tenant, which a caller need not name. */
export function findUniqueSet(mapping: Mapping, columns: readonly Column[]): UniqueSet | undefined {
  const over = (wanted: readonly Column[]): UniqueSet | undefined =>
    uniqueSets(mapping).find(
      (set) => set.columns.length === wanted.length && wanted.every((column) => set.columns.includes(column)),
    );
  return over(columns) ?? (mapping.tenant && over([...columns, mapping.tenant]));
}
