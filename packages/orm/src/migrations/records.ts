import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import type { Change } from '../dialect/change.js';
import type { TableShape } from '../dialect/table-shape.js';
import { MigrationError } from '../errors.js';
import { applyChange } from './apply-change.js';
import { decodeText } from './decode.js';
import { FORMAT, GENERATED, type MigrationFile, newerFormat } from './migration-file.js';

const name = z.string();
const table = z.object({ schema: name.optional(), name });
const column = z.object({
  name,
  type: z.string(),
  nullable: z.boolean(),
  identity: z.boolean(),
  default: z.string().optional(),
});
const kind = <Kind extends string>(value: Kind) =>
  z.object({ kind: z.literal(value), name, columns: z.array(name) });
const constraint = z.discriminatedUnion('kind', [
  kind('primaryKey'),
  kind('unique').extend({ nullsNotDistinct: z.boolean() }),
  kind('check').extend({ sql: z.string() }),
  kind('index').extend({ unique: z.boolean(), using: z.string().optional(), where: z.string().optional() }),
  kind('foreignKey').extend({
    target: table,
    targetColumn: name,
    onDelete: z.enum(['restrict', 'cascade', 'set null', 'no action']),
  }),
]);
const op = <Op extends string>(value: Op) => z.object({ op: z.literal(value), table });
const changes: z.ZodType<Change[]> = z.array(
  z.discriminatedUnion('op', [
    op('createTable').extend({
      table: table.extend({ columns: z.array(column), constraints: z.array(constraint) }),
    }),
    op('dropTable'),
    op('renameTable').extend({ to: table }),
    op('addColumn').extend({ column }),
    op('dropColumn').extend({ column: name }),
    op('renameColumn').extend({ column: name, to: name }),
    op('alterColumn').extend({ from: column, to: column }),
    op('addConstraint').extend({ constraint }),
    op('dropConstraint').extend({ constraint }),
    op('renameConstraint').extend({ constraint, to: name }),
  ]),
);

export function recordPath(dir: string, migration: string): string {
  return join(dir, 'meta', `${migration}.json`);
}

export function recordText(made: readonly Change[]): string {
  return `${JSON.stringify({ format: FORMAT, changes: made }, null, 2)}\n`;
}

/**
 * The tables that the migrations lead to. A record holds its migration's changes, not the whole schema,
 * so the migrations of two branches add up after a merge.
 */
export async function replayRecords(
  dir: string,
  files: readonly MigrationFile[],
): Promise<readonly TableShape[]> {
  let tables: readonly TableShape[] = [];
  for (const file of files) {
    const recorded = await readRecord(recordPath(dir, file.name), file);
    try {
      tables = recorded.reduce(applyChange, tables);
    } catch (error) {
      if (!(error instanceof MigrationError)) throw error;
      throw new MigrationError(
        `${file.path} does not fit the migrations before it: ${error.message}. This happens when two ` +
          'branches change the same thing. Delete the migration that is not deployed yet, with its record in ' +
          `${join(dir, 'meta')}, and run 'migrate make' again.`,
      );
    }
  }
  return tables;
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
  if (record.format > FORMAT) throw newerFormat(path, record.format);
  const parsed = changes.safeParse(record.changes);
  if (parsed.success) return parsed.data;
  throw damaged(`${['changes', ...(parsed.error.issues[0]?.path ?? [])].join('.')} is not valid`);
}
