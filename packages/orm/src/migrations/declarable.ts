// What a model can say of a live database. `inspect` declares exactly this, and `drift` compares only this.
import type { LiveColumn, LiveTable } from '../dialect/introspection.js';
import { HISTORY_TABLE } from '../dialect/migrations.js';
import type { ForeignKey, KeyAction } from '../dialect/table-shape.js';

/** Why a table gets no model. */
export function reasonToSkip(table: LiveTable): string | undefined {
  if (table.name === HISTORY_TABLE) return 'it is the history of migrations';
  return table.skipped ?? (table.columns.length === 0 ? 'it has no columns' : undefined);
}

export function columnOf(table: LiveTable, name: string | undefined): LiveColumn | undefined {
  return table.columns.find((column) => column.name === name);
}

export function takesNull({ nullable, typeRefusesNull }: LiveColumn): boolean {
  return nullable && !typeRefusesNull;
}

export function defaultOf(column: LiveColumn): string | undefined {
  return column.identity || column.generated !== undefined
    ? undefined
    : (column.default ?? column.typeDefault);
}

const FAMILIES: Readonly<Record<string, string>> = {
  smallInteger: 'integer',
  bigInteger: 'integer',
  string: 'text',
};

/**
 * A foreign key as its relation declares it. Undefined if its target gets no model, or holds another kind of value.
 * An action that could only fail, such as SET NULL on a required column, becomes no action, which fails too.
 */
export function declarableKey(
  key: ForeignKey,
  table: LiveTable,
  target: LiveTable | undefined,
): ForeignKey | undefined {
  if (target === undefined || reasonToSkip(target) !== undefined) return undefined;
  const family = (column: LiveColumn | undefined): string | undefined =>
    column && (FAMILIES[column.field.builder] ?? column.field.builder);
  const columns = table.columns.filter(({ name }) => key.columns.includes(name));
  if (
    key.columns.some(
      (name, at) => family(columnOf(table, name)) !== family(columnOf(target, key.targetColumns[at])),
    )
  )
    return undefined;
  const nullable = key.columns.filter((name) =>
    columns.some((column) => column.name === name && takesNull(column)),
  );
  const canFollow = (action: KeyAction | undefined): boolean =>
    nullable.length > 0 ||
    (action === 'set default'
      ? columns.some((column) => defaultOf(column) !== undefined)
      : action !== 'set null');
  const onDelete = canFollow(key.onDelete) ? key.onDelete : 'no action';
  return {
    ...key,
    onDelete,
    clears: onDelete === 'set null' && nullable.length < key.columns.length ? nullable : undefined,
    onUpdate: canFollow(key.onUpdate) ? key.onUpdate : undefined,
  };
}
