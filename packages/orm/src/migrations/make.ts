import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Change } from '../dialect/change.js';
import { type SchemaShape, sameTable } from '../dialect/table-shape.js';
import { managedSchema, type TableSpec } from '../dialect/table-spec.js';
import { MigrationError } from '../errors.js';
import { applyChange } from './apply-change.js';
import type { DatabaseInternals } from './database-internals.js';
import { fileHeader, type MigrationFile, numberOf, readMigrations } from './migration-file.js';
import { planChanges } from './plan.js';
import { recordPath, recordText, replayRecords } from './records.js';
import { type Vendor, vendorOf } from './vendor.js';

/** A migration that is not written yet. */
export interface Draft {
  readonly dir: string;
  readonly number: string;
  readonly vendor: Vendor;
  readonly specs: readonly TableSpec[];
  readonly files: readonly MigrationFile[];
  /** The schema that the folder's migrations lead to. */
  readonly before: SchemaShape;
  readonly changes: readonly Change[];
}

/** Compares the models with the folder's migrations. The database is not asked. */
export async function draftMigration(
  db: DatabaseInternals,
  dir: string,
  renames: readonly string[],
): Promise<Draft> {
  const specs = db.tableSpecs();
  const vendor = vendorOf(db.engine);
  const files = existsSync(dir) ? await readMigrations(dir, vendor) : [];
  const before = await replayRecords(dir, files);
  const { tables, enums } = managedSchema(specs);
  // A table whose model is no longer managed stays as the migrations left it.
  const unmanaged = specs.filter(({ managed }) => !managed);
  const leftAlone = before.tables.filter(
    (table) =>
      unmanaged.some((spec) => sameTable(spec, table)) && !tables.some((one) => sameTable(one, table)),
  );
  const changes = planChanges(before, { tables: [...tables, ...leftAlone], enums }, renames);
  const number = String(numberOf(files.at(-1)?.name ?? '') + 1n).padStart(4, '0');
  return { dir, number, vendor, specs, files, before, changes };
}

/** Writes the SQL file and its record, and gives the path of the first. By default the SQL is that of the changes. */
export async function writeMigration(
  draft: Draft,
  name: string,
  paragraphs: readonly string[][] = paragraphsOf(draft),
): Promise<string> {
  const migration = `${draft.number}_${name}`;
  const path = join(draft.dir, `${migration}.sql`);
  const record = recordPath(draft.dir, migration);
  const header = fileHeader(draft.vendor, { generated: draft.changes.length > 0 });
  const body = paragraphs
    .filter((statements) => statements.length > 0)
    .map((statements) => `${statements.join(';\n')};`);
  try {
    // A record without its file is ignored, so an interruption between the two does no harm.
    await mkdir(dirname(record), { recursive: true });
    await writeFile(record, recordText(draft.changes));
    await writeFile(path, `${[header, ...body].join('\n\n')}\n`, { flag: 'wx' });
  } catch (cause) {
    throw new MigrationError(`${path} cannot be written (${String(cause)}).`, { cause });
  }
  return path;
}

/** What existing rows get in the column that a change adds or alters, as SQL. */
export function backfillOf(change: Change, specs: readonly TableSpec[]): string | undefined {
  if (change.op !== 'addColumn' && change.op !== 'alterColumn') return undefined;
  const { name } = change.op === 'addColumn' ? change.column : change.to;
  const spec = specs.find((table) => sameTable(table, change.table));
  return spec?.columns.find((column) => column.name === name)?.backfill;
}

function paragraphsOf({ before, changes, files, specs, vendor }: Draft): string[][] {
  let schema = before;
  const steps = changes.map((change) => {
    const { tables } = schema;
    schema = applyChange(schema, change);
    return { change, before: tables, after: schema.tables, backfill: backfillOf(change, specs) };
  });
  return vendor.migrationSql(steps, {
    earlierSql: files.map(({ sql }) => sql),
    hasUnmanagedModels: specs.some(({ managed }) => !managed),
  });
}
