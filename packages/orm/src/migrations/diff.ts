import { sql } from 'drizzle-orm';
import { customType, index, type PgTable, pgTable } from 'drizzle-orm/pg-core';
import type { Change } from '../dialect/change.js';
import { readKitStatement } from '../dialect/postgres/schema/kit-statements.js';
import {
  type ColumnShape,
  type Constraint,
  columnDefinition,
  constraintDefinition,
  isForeignKey,
  keyOf,
  nameOf,
  type TableShape,
  type Tables,
} from '../dialect/table-shape.js';

/** What an alias stands for. */
interface Part {
  readonly table: TableShape;
  readonly column?: ColumnShape;
  readonly constraint?: Constraint;
}

interface Side {
  readonly tables: Tables;
  readonly parts: Map<string, Part>;
}

/**
 * Asks drizzle-kit what differs, in no useful order. It neither escapes names nor keeps those that hold
 * its own separators, so it is shown aliases, and its statements are read back as changes.
 */
export async function diffTables(before: Tables, after: Tables): Promise<Change[]> {
  const kit = await import('drizzle-kit/api');
  const aliases = new Map<string, string>();
  const alias = (...identity: string[]): string => {
    const key = JSON.stringify(identity);
    const name = aliases.get(key) ?? `n${aliases.size}`;
    aliases.set(key, name);
    return name;
  };
  const sides = [before, sharedPart(before, after), after].map((tables) => {
    const side: Side = { tables, parts: new Map() };
    const standIns = tables.map((table) => [alias(keyOf(table)), standIn(table, alias, side.parts)]);
    return { ...side, snapshot: kit.generateDrizzleJson(Object.fromEntries(standIns)) };
  });
  // A drop beside an addition makes it ask about a rename, so removals and additions are two comparisons.
  const changes: Change[] = [];
  for (const [at, to] of sides.entries()) {
    const from = sides[at - 1];
    if (from === undefined) continue;
    for (const statement of await kit.generateMigration(from.snapshot, to.snapshot)) {
      changes.push(...changesOf(statement, from, to));
    }
  }
  return changes;
}

/** The old tables without the tables and columns that are gone. */
function sharedPart(before: Tables, after: Tables): Tables {
  const remaining = new Map(after.map((table) => [keyOf(table), table.columns.map(({ name }) => name)]));
  return before.flatMap((table) => {
    const names = remaining.get(keyOf(table));
    return names ? [{ ...table, columns: table.columns.filter(({ name }) => names.includes(name)) }] : [];
  });
}

/** A column's whole definition is its type here, and a constraint is an index named after its definition. */
function standIn(table: TableShape, alias: (...identity: string[]) => string, parts: Side['parts']): PgTable {
  const register = (part: Part, ...identity: string[]): string => {
    const name = alias(keyOf(table), ...identity);
    parts.set(name, part);
    return name;
  };
  const columnOf = (type: string) => customType({ dataType: () => type })();
  const columns = table.columns.map((column) => [
    register({ table, column }, column.name),
    columnOf(alias('definition', columnDefinition(column))),
  ]);
  const indexes = table.constraints.map((constraint) =>
    register({ table, constraint }, constraint.name, constraintDefinition(constraint)),
  );
  return pgTable(register({ table }), Object.fromEntries(columns), () =>
    indexes.map((name) => index(name).on(sql`(true)`)),
  );
}

function changesOf(statement: string, from: Side, to: Side): Change[] {
  const { action, name } = readKitStatement(statement) ?? {};
  const old = from.parts.get(name ?? '');
  const now = to.parts.get(name ?? '');
  const part = now ?? old;
  if (part === undefined) return [];
  const { column, constraint } = part;
  const table = nameOf(part.table);
  if (action === 'createTable') {
    const constraints = part.table.constraints.filter((one) => !isForeignKey(one));
    return [{ op: 'createTable', table: { ...part.table, constraints } }];
  }
  if (action === 'dropTable') return [{ op: 'dropTable', table }];
  if (column && action === 'addColumn') return [{ op: 'addColumn', table, column }];
  if (column && action === 'dropColumn') return [{ op: 'dropColumn', table, column: column.name }];
  if (column && old?.column) return [{ op: 'alterColumn', table, from: old.column, to: column }];
  if (constraint === undefined) return [];
  if (action === 'dropIndex') return now ? [] : [{ op: 'dropConstraint', table, constraint }];
  const comesWithTable = !isForeignKey(constraint) && !from.tables.some((one) => keyOf(one) === keyOf(table));
  return comesWithTable ? [] : [{ op: 'addConstraint', table, constraint }];
}
