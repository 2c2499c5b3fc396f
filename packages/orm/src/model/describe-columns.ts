import type { DescribeColumns } from '../dialect/executor.js';
import { defaultKeyName } from './constraint-names.js';
import { describeTable } from './describe-table.js';
import type { Mapping } from './mapping.js';

/** Names the model and the fields behind a violation that the server reported. */
export function describeColumns(
  mappings: readonly Mapping[],
  { schema, table, constraint, columns, isPrimaryKey }: Parameters<DescribeColumns>[0],
): ReturnType<DescribeColumns> {
  const onTable = mappings.filter(({ meta }) => meta.table === table);
  const mapping =
    onTable.find(({ meta }) => meta.schema === schema) ?? onTable.find(({ meta }) => !meta.schema);
  if (!mapping) return undefined;
  if (isPrimaryKey) {
    const name = mapping.settings.primaryKeyName ?? defaultKeyName(table);
    return { model: mapping.name, fields: mapping.key.map((column) => column.name), constraint: name };
  }
  const named = columns.length > 0 ? columns : constrainedColumns(mapping, constraint);
  const fields = named.flatMap((name) => mapping.columns.find(({ sqlName }) => sqlName === name)?.name ?? []);
  return { model: mapping.name, fields };
}

/** The server names no columns where a row is still referred to, or where the user may not read them. */
function constrainedColumns(mapping: Mapping, constraint: string | undefined): readonly string[] {
  if (!mapping.declared.every(({ canConnect }) => canConnect)) return [];
  return describeTable(mapping).constraints.find(({ name }) => name === constraint)?.columns ?? [];
}
