import type { Engine } from '../connection/engine.js';
import { History, type HistoryRow } from './history.js';
import { compareNames, type MigrationFile, readMigrations } from './migration-file.js';
import { vendorOf } from './vendor.js';

interface MigrationStatus {
  readonly name: string;
  readonly state: 'applied' | 'pending' | 'running' | 'failed' | 'changed' | 'missing';
  readonly recordedAt?: Date;
  /** Why no migration can be applied until someone acts, and what to do. */
  readonly problem?: string;
}

/** Where each migration stands. It takes no lock and writes nothing. */
export async function migrationStatus(engine: Engine, dir: string): Promise<MigrationStatus[]> {
  const vendor = vendorOf(engine);
  const files = await readMigrations(dir, vendor);
  // Asked on both sides of the read, so that a run that starts or ends meanwhile is not taken for a dead one.
  const wasLocked = await vendor.lock.isHeld(engine);
  const rows = await (await History.open(engine, vendor)).read();
  return compareWithHistory(files, rows, { anotherRuns: wasLocked || (await vendor.lock.isHeld(engine)) });
}

export function compareWithHistory(
  files: readonly MigrationFile[],
  rows: readonly HistoryRow[],
  { anotherRuns }: { anotherRuns: boolean },
): MigrationStatus[] {
  const recorded = new Set(rows.map(({ name }) => name));
  const fileByName = new Map(files.map((file) => [file.name, file]));
  const pending = files.filter(({ name }) => !recorded.has(name));
  const statuses = [
    ...pending.map(({ name }): MigrationStatus => ({ name, state: 'pending' })),
    ...rows.map((row) => ({
      name: row.name,
      recordedAt: row.recordedAt,
      ...(row.state === 'applied'
        ? judgeApplied(row, fileByName.get(row.name), pending)
        : row.state === 'started' && anotherRuns
          ? { state: 'running' as const }
          : judgeUnfinished(row)),
    })),
  ];
  return statuses.sort((one, other) => compareNames(one.name, other.name));
}

type Verdict = Pick<MigrationStatus, 'state' | 'problem'>;

function resolveCommand(name: string, flag: string): string {
  return `'modelsmith migrate resolve ${name} --${flag}'`;
}

function judgeApplied(
  row: HistoryRow,
  file: MigrationFile | undefined,
  pending: readonly MigrationFile[],
): Verdict {
  if (file?.checksum === row.checksum) return { state: 'applied' };
  if (file) {
    const problem =
      `${file.path} was edited after it was applied. Restore it and put the change in a new migration. ` +
      `If the edit changes nothing in the database, accept it with ${resolveCommand(row.name, 'applied')}.`;
    return { state: 'changed', problem };
  }
  // With nothing to apply, this is an older release beside a newer one, as during a deployment.
  if (pending.length === 0) return { state: 'missing' };
  const twin = pending.find(({ checksum }) => checksum === row.checksum);
  const problem = twin
    ? `${row.name}.sql was applied, and is now named ${twin.path}, so it would run twice. Give it its name back.`
    : `${row.name}.sql was applied, but is not in the folder, so the pending migrations may not fit this ` +
      `database. Restore the file, or have it forgotten with ${resolveCommand(row.name, 'pending')}.`;
  return { state: 'missing', problem };
}

function judgeUnfinished(row: HistoryRow): Verdict {
  const problem = `${row.name}.sql ${row.detail ?? 'was interrupted.'}\n${repairAdvice(row.name)}`;
  return { state: 'failed', problem };
}

export function repairAdvice(name: string): string {
  return (
    'It runs outside a transaction, so what it did up to then stays. On Postgres, an index that it was ' +
    'building concurrently may be left invalid. Either undo its work by hand and run ' +
    `${resolveCommand(name, 'pending')}, so that the file runs again, or finish it by hand and ` +
    `run ${resolveCommand(name, 'applied')}.`
  );
}
