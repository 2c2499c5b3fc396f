import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Change } from '../dialect/change.js';
import type { SchemaShape } from '../dialect/table-shape.js';
import { MigrationError } from '../errors.js';
import { applyChange } from './apply-change.js';
import { decodeText } from './decode.js';
import { GENERATED, type MigrationFile, newerFormat } from './migration-file.js';
import { RECORD_FORMAT, recordedChanges } from './record-format.js';

export function recordPath(dir: string, migration: string): string {
  return join(dir, 'meta', `${migration}.json`);
}

export function recordText(made: readonly Change[]): string {
  return `${JSON.stringify({ format: RECORD_FORMAT, changes: made }, null, 2)}\n`;
}

/**
 * The schema that the migrations lead to. A record holds its migration's changes, not the whole schema,
 * so the migrations of two branches add up after a merge.
 */
export async function replayRecords(dir: string, files: readonly MigrationFile[]): Promise<SchemaShape> {
  let schema: SchemaShape = { tables: [], enums: [] };
  for (const file of files) {
    const recorded = await readRecord(recordPath(dir, file.name), file);
    try {
      schema = recorded.reduce(applyChange, schema);
    } catch (error) {
      if (!(error instanceof MigrationError)) throw error;
      throw new MigrationError(
        `${file.path} does not fit the migrations before it: ${error.message}. This happens when two ` +
          'branches change the same thing. Delete the migration that is not deployed yet, with its record in ' +
          `${join(dir, 'meta')}, and run 'migrate make' again.`,
      );
    }
  }
  return schema;
}

async function readRecord(path: string, file: MigrationFile): Promise<readonly Change[]> {
  const bytes = await readFile(path).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === 'ENOENT') return undefined;
    throw new MigrationError(`${path} cannot be read (${cause.message}).`, { cause });
  });
  if (bytes === undefined) {
    if (!file.generated) return [];
    throw new MigrationError(
      `${file.path} has lost its record, ${path}. Restore it, or rename it as you renamed the migration. ` +
        `If the migration changes nothing that the models describe, remove its line '${GENERATED}'.`,
    );
  }
  const damaged = (why: string): MigrationError =>
    new MigrationError(`${path} is damaged (${why}). Restore it from version control.`);
  const text = decodeText(bytes, path);
  let record: { format?: unknown; changes?: unknown } | null;
  try {
    record = JSON.parse(text);
  } catch {
    throw damaged('it is not JSON');
  }
  if (typeof record?.format !== 'number') throw damaged('it names no format');
  if (record.format > RECORD_FORMAT) throw newerFormat(path, record.format, RECORD_FORMAT);
  const parsed = recordedChanges.safeParse(record.changes);
  if (parsed.success) return parsed.data;
  throw damaged(`${['changes', ...(parsed.error.issues[0]?.path ?? [])].join('.')} is not valid`);
}
