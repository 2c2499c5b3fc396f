// An upsert that one statement cannot be trusted with, since that would overwrite whatever row is in the way.
// In a transaction, for each round of rows:
//
//   1. lock the stored rows that the caller's query can see   select … where "slug" in (…) and <scope> for update
//   2. insert the others, skipping conflicts                  insert … on conflict ("slug") do nothing
//   3. update the locked ones                                 insert … on conflict ("slug") do update set …
//
// A row that step 2 skips has met one that is hidden, or one that another writer has just made. Starting again
// tells which. Last, each row is validated as it is now stored.
import { sql } from 'drizzle-orm';
import { givesValue } from '../model/defaults.js';
import type { Instance } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { sameValue } from '../model/snapshot.js';
import { maskedColumns } from '../model/tenants.js';
import { filter } from '../query/conditions.js';
import { totalOrder } from '../query/ordering.js';
import { staleError } from '../query/own-row.js';
import type { Query } from '../query/query.js';
import type { Key } from '../read/by-keys.js';
import { narrowed, rowsWithKeys } from '../read/rows-with-keys.js';
import { canConflict, conflictRounds } from './conflict-rounds.js';
import { insertRuns, sendInsert } from './insert.js';
import type { Upsert } from './on-conflict.js';
import type { RowWrite } from './row-write.js';
import { checkAcrossFields, checkEach } from './validate.js';
import { takenValue } from './violations.js';

interface Outcome {
  /** What the row holds now. */
  readonly returned: readonly unknown[];
  /** The row that was in its way. */
  readonly locked: Instance | undefined;
}

/** Takes back an attempt in which a new row was skipped. */
class Skipped extends Error {}

export async function guardedUpsert(
  database: ModelRegistry,
  writes: readonly RowWrite[],
  upsert: Upsert,
): Promise<void> {
  const { mapping } = upsert.query;
  for (let previous: string | undefined; ; ) {
    try {
      return await database.engine.atomic(() => attempt(database, writes, upsert));
    } catch (error) {
      if (!(error instanceof Skipped)) throw error;
      if (error.message === previous) throw takenValue(mapping, upsert.target);
      previous = error.message;
    }
  }
}

async function attempt(database: ModelRegistry, writes: readonly RowWrite[], upsert: Upsert): Promise<void> {
  const { mapping } = upsert.query;
  const outcomes = new Map<RowWrite, Outcome>();
  for (const round of conflictRounds(writes, upsert.target)) {
    const locked = await lockStored(database, round, upsert);
    const conflictOf = (write: RowWrite) => (locked.has(write) ? upsert.conflictOf(write) : upsert.skip);
    for (const run of insertRuns(round, conflictOf)) {
      const rows = await sendInsert(database, run, conflictOf(run[0] as RowWrite));
      // How far it got. An attempt that gets no further than the last has met a hidden row.
      if (rows.count < run.length) throw new Skipped(`${outcomes.size} ${locked.size}`);
      for (const [at, write] of run.entries())
        outcomes.set(write, { returned: rows[at] as unknown[], locked: locked.get(write) });
    }
  }
  database.engine.onRollback(() => {
    for (const write of writes) write.undo();
  });
  for (const write of writes) finish(database, write, outcomes.get(write) as Outcome, upsert);
  checkEach(mapping, writes, ({ instance, created }) => created || checkAcrossFields(mapping, instance));
}

/** The stored row that each write would overwrite, if it may. */
async function lockStored(
  database: ModelRegistry,
  writes: readonly RowWrite[],
  upsert: Upsert,
): Promise<Map<RowWrite, Instance>> {
  const { query, target } = upsert;
  const { version } = query.mapping;
  const asked = writes.filter((write) => canConflict(write, target));
  const keys = asked.map((write) => target.columns.map((column) => write.sent(column)) as Key);
  const found = await rowsWithKeys(overwritable({ ...query, database }, upsert), target.columns, keys);
  const locked = new Map<RowWrite, Instance>();
  for (const [at, write] of asked.entries()) {
    const stored = found[at]?.[0];
    if (!stored || !mayOverwrite(write, stored, upsert)) continue;
    const { instance } = write;
    if (version && givesValue(instance, version) && instance[version.name] !== stored[version.name])
      throw staleError(query.mapping, { byVersion: true });
    locked.set(write, stored);
  }
  return locked;
}

/** The rows that the caller's query picks, deleted ones too. A row need not be linked yet to be linked again. */
function overwritable(query: Query, { target }: Upsert): Query {
  const { mapping, via, lifted } = query;
  const { deletedAt, tenant } = mapping;
  const isLinked = via?.relation.route.link !== undefined;
  const rows: Query = {
    ...query,
    ...(isLinked && { via: undefined, where: [], annotations: [] }),
    lifted: deletedAt ? [...lifted, deletedAt] : lifted,
    limit: undefined,
    offset: undefined,
    groups: [],
    distinct: false,
    lock: 'keepKey',
  };
  const needed = [
    ...target.columns,
    ...maskedColumns(mapping),
    ...[deletedAt, tenant].filter((one) => !!one),
  ];
  const picked = narrowed(target.where === undefined ? rows : filter(rows, [sql.raw(target.where)]), needed);
  // Writers that lock in one order cannot deadlock.
  return mapping.key.length > 0 ? { ...picked, order: totalOrder(picked) } : picked;
}

/** Never another tenant's row, even across tenants. A deleted one only if the query sees it, or to restore it. */
function mayOverwrite(write: RowWrite, stored: Instance, { query, conflictOf }: Upsert): boolean {
  const { tenant, deletedAt } = query.mapping;
  if (tenant && !sameValue(tenant.codec, stored[tenant.name], write.instance[tenant.name])) return false;
  if (!deletedAt || stored[deletedAt.name] === null || !query.scoped || query.lifted.includes(deletedAt))
    return true;
  return write.sent(deletedAt) === null && conflictOf(write).update?.includes(deletedAt) === true;
}

function finish(
  database: ModelRegistry,
  write: RowWrite,
  { returned, locked }: Outcome,
  upsert: Upsert,
): void {
  const { columns, key } = write.mapping;
  const { update = [] } = upsert.conflictOf(write);
  write.receive(columns, returned);
  // A row that a partial index does not cover is inserted beside the one that was locked.
  const isUpdate =
    locked && key.every((column) => sameValue(column.codec, locked[column.name], write.value(column)));
  if (isUpdate) {
    write.created = false;
    write.overwritten = update;
    // RETURNING gives a key as it is stored, which may be to another tenant's row.
    for (const column of maskedColumns(write.mapping))
      if (!update.includes(column)) write.give(column, locked[column.name]);
  }
  write.finish(database);
}
