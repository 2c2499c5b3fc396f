import type { Step, Surroundings } from '../../migrations.js';
import { sameTable, type TableName, type TableShape } from '../../table-shape.js';
import { escapeLineBreaks } from '../values/script-text.js';
import { addColumnSql, alterColumnSql } from './alter-column.js';
import { alterEnumSql } from './alter-enum.js';
import {
  addConstraintSql,
  commentSql,
  createEnumSql,
  createSchemaSql,
  createTableSql,
  dropConstraintSql,
  dropTablesSql,
  quoteName,
  tableSql,
} from './ddl.js';
import { renameSequencesSql } from './identity-sequences.js';
import { keepingDependents } from './set-aside.js';

export function migrationSql(steps: readonly Step[], surroundings: Surroundings): string[][] {
  const paragraphs: string[][] = [];
  // From the last step, since the way to change an enum depends on the statements that follow.
  for (const step of steps.toReversed()) paragraphs.unshift(stepSql(step, paragraphs));
  return keepingDependents(steps, paragraphs, surroundings).map((statements) =>
    statements.map(escapeLineBreaks),
  );
}

function stepSql({ change, before, backfill }: Step, later: readonly string[][]): string[] {
  if (change.op === 'createEnum') return [...newSchemaSql(change.enum, before), createEnumSql(change.enum)];
  if (change.op === 'alterEnum') return alterEnumSql(change.enum, change.from, before, later.flat());
  const { table } = change;
  const alter = `ALTER TABLE ${tableSql(table)}`;
  switch (change.op) {
    case 'createTable':
      return [...newSchemaSql(table, before), ...createTableSql(change.table)];
    case 'dropTable':
      return [dropTablesSql([table])];
    case 'renameTable':
      return [
        ...newSchemaSql(change.to, before),
        ...moveTableSql(table, change.to, before),
        ...renameSequencesSql(before, table, change.to, (column) => column),
      ];
    case 'addColumn':
      return [
        ...addColumnSql(table, change.column, backfill),
        ...(change.column.comment === undefined ? [] : [commentSql(table, change.column)]),
      ];
    case 'dropColumn':
      return [`${alter} DROP COLUMN ${quoteName(change.column)}`];
    case 'renameColumn':
      return [
        `${alter} RENAME COLUMN ${quoteName(change.column)} TO ${quoteName(change.to)}`,
        ...renameSequencesSql(before, table, table, (name) => (name === change.column ? change.to : name)),
      ];
    case 'alterColumn':
      return alterColumnSql(table, change.from, change.to, backfill);
    case 'addConstraint':
      return [addConstraintSql(table, change.constraint)];
    case 'dropConstraint':
      return [dropConstraintSql(table, change.constraint)];
    case 'renameConstraint':
      return change.constraint.kind === 'index'
        ? [
            `ALTER INDEX ${tableSql({ schema: table.schema, name: change.constraint.name })} RENAME TO ${quoteName(change.to)}`,
          ]
        : [`${alter} RENAME CONSTRAINT ${quoteName(change.constraint.name)} TO ${quoteName(change.to)}`];
  }
}

function newSchemaSql({ schema }: TableName, before: readonly TableShape[]): string[] {
  const known =
    schema === undefined || schema === 'public' || before.some((table) => table.schema === schema);
  return known ? [] : [createSchemaSql(schema)];
}

function moveTableSql(from: TableName, to: TableName, before: readonly TableShape[]): string[] {
  const moved = { schema: to.schema ?? 'public', name: from.name };
  const renamed = { schema: from.schema, name: to.name };
  const move = (table: TableName): string =>
    `ALTER TABLE ${tableSql(table)} SET SCHEMA ${quoteName(moved.schema)}`;
  const rename = (table: TableName): string =>
    `ALTER TABLE ${tableSql(table)} RENAME TO ${quoteName(to.name)}`;
  if (sameTable(renamed, to)) return [rename(from)];
  if (sameTable(moved, to)) return [move(from)];
  return before.some((table) => sameTable(table, renamed))
    ? [move(from), rename(moved)]
    : [rename(from), move(renamed)];
}
