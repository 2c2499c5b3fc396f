import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Change } from '../dialect/change.js';
import { changeSql } from '../dialect/postgres/schema/alter.js';
import { escapeLineBreaks } from '../dialect/statements.js';
import { labelOf, sameTable, shapeOf, type TableShape } from '../dialect/table-shape.js';
import type { TableSpec } from '../dialect/table-spec.js';
import { MigrationError } from '../errors.js';
import { applyChange } from './apply-change.js';
import { FORMAT, GENERATED, numberOf, readMigrations } from './migration-file.js';
import { planChanges } from './plan.js';
import { recordPath, recordText, replayRecords } from './records.js';

/** A migration that is not written yet. */
export interface Draft {
  readonly dir: string;
  readonly number: string;
  readonly specs: readonly TableSpec[];
  /** The tables that the folder's migrations lead to. */
  readonly before: readonly TableShape[];
  readonly changes: readonly Change[];
}

/** Compares the models with the folder's migrations. No database is asked. */
export async function draftMigration(
  dir: string,
  specs: readonly TableSpec[],
  renames: readonly string[],
): Promise<Draft> {
  const files = existsSync(dir) ? await readMigrations(dir) : [];
  const before = await replayRecords(dir, files);
  const changes = await planChanges(before, specs.map(shapeOf), renames);
  const number = String(numberOf(files.at(-1)?.name ?? '') + 1n).padStart(4, '0');
  return { dir, number, specs, before, changes };
}

/** Writes the SQL file and its record, and gives the path of the first. */
export async function writeMigration(draft: Draft, name: string): Promise<string> {
  const migration = `${draft.number}_${name}`;
  const path = join(draft.dir, `${migration}.sql`);
  const record = recordPath(draft.dir, migration);
  const sql = migrationText(draft);
  try {
    // A record without its file is ignored, so an interruption between the two does no harm.
    await mkdir(dirname(record), { recursive: true });
    await writeFile(record, recordText(draft.changes));
    await writeFile(path, sql, { flag: 'wx' });
  } catch (cause) {
    throw new MigrationError(`${path} cannot be written (${String(cause)}).`, { cause });
  }
  return path;
}

/** The columns that become required with no value for existing rows, as `table.column`. */
export function unfilledColumns({ changes, specs }: Draft): string[] {
  return changes.flatMap((change) => {
    const wasNullable = change.op === 'alterColumn' && change.from.nullable;
    const column = change.op === 'addColumn' ? change.column : wasNullable ? change.to : undefined;
    if (column === undefined || column.nullable || column.identity) return [];
    const value = column.default ?? backfillOf(change, specs);
    return value === undefined ? [`${labelOf(change.table)}.${column.name}`] : [];
  });
}

function backfillOf(change: Change, specs: readonly TableSpec[]): string | undefined {
  if (change.op !== 'addColumn' && change.op !== 'alterColumn') return undefined;
  const { name } = change.op === 'addColumn' ? change.column : change.to;
  const spec = specs.find((table) => sameTable(table, change.table));
  return spec?.columns.find((column) => column.name === name)?.backfillSql;
}

function migrationText({ before, changes, specs }: Draft): string {
  const paragraphs = [`-- modelsmith:format ${FORMAT}${changes.length > 0 ? `\n${GENERATED}` : ''}`];
  let tables = before;
  for (const change of changes) {
    const statements = changeSql(change, tables, backfillOf(change, specs));
    paragraphs.push(escapeLineBreaks(`${statements.join(';\n')};`));
    tables = applyChange(tables, change);
  }
  return `${paragraphs.join('\n\n')}\n`;
}
