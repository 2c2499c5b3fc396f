import { QueryDefinitionError } from '../errors.js';
import { type Changes, changesOf } from '../instance/changes.js';
import { isSaved, stateOf } from '../instance/state.js';
import type { Catalog } from '../model/catalog.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { Assignment } from '../postgres/update.js';
import { staleError } from '../query/own-row.js';
import { readColumns } from '../read/load-instance.js';
import { type ConflictHandling, insertBatches } from './insert.js';
import { checkAcrossFields, checkEach, checkFields, RowWrite } from './row-write.js';
import { emit, hasSaveReceivers } from './signals.js';
import { updateBatches } from './update.js';

export interface SaveOptions {
  /** For instances that do not have a database yet. */
  readonly database?: Catalog;
  /** Whether the instances have just been constructed, and so validated. */
  readonly isValid?: boolean;
  /** Whether issues' paths start with the instance's position. */
  readonly isList?: boolean;
  readonly conflicts?: ConflictHandling;
  /** The `F` expressions of `instance.update`. */
  readonly computed?: readonly Assignment[];
  /** A column to write even if it seems unchanged. */
  readonly force?: Column;
}

/** The write path of instances: validate, pre-signals, insert or update, post-signals. Gives those written. */
export async function saveAll(
  mapping: Mapping,
  instances: readonly Instance[],
  options: SaveOptions,
): Promise<Instance[]> {
  const database = databaseOf(mapping, instances, options.database);
  for (const instance of instances) {
    const state = stateOf(instance);
    // A second save of a new instance must find it stored, or it would insert it again.
    while (state.writing) await state.writing;
    if (state.deleted) throw staleError(mapping, false);
    if (mapping.meta.validate && state.row) await readMissing(mapping, instance);
  }
  const writes = hasSaveReceivers(mapping)
    ? await storeWithSignals(mapping, database, instances, options)
    : await store(mapping, database, prepareWrites(mapping, instances, options), options);
  return writes.map(({ instance }) => instance);
}

function databaseOf(mapping: Mapping, instances: readonly Instance[], chosen: Catalog | undefined): Catalog {
  let database = chosen;
  for (const instance of instances) {
    const own = stateOf(instance).database;
    if (own && database && own !== database) {
      throw new QueryDefinitionError(
        `${mapping.name}: an instance belongs to another database. Create a new one there.`,
      );
    }
    database ??= own;
  }
  return mapping.database(database);
}

/** A check across fields needs them all, so those that the query left out are read first. */
async function readMissing(mapping: Mapping, instance: Instance): Promise<void> {
  const missing = mapping.columns.filter(({ name }) => !Object.hasOwn(instance, name));
  if (missing.length > 0) await readColumns(mapping, instance, missing);
}

function checkAll<T>(
  mapping: Mapping,
  instances: readonly Instance[],
  options: SaveOptions,
  check: (one: Instance) => T,
): T[] {
  return options.isList ? checkEach(mapping, instances, check) : instances.map(check);
}

/** The columns to write, or undefined if the instance needs no write. */
function dueColumns(
  mapping: Mapping,
  instance: Instance,
  options: SaveOptions,
): readonly Column[] | undefined {
  const { force, computed, isValid = false } = options;
  const columns = checkFields(mapping, instance, isValid);
  if (force && !columns.includes(force)) return [...columns, force];
  return columns.length > 0 || computed?.length || !isSaved(instance) ? columns : undefined;
}

function prepareWrites(mapping: Mapping, instances: readonly Instance[], options: SaveOptions): RowWrite[] {
  const writes = checkAll(mapping, instances, options, (instance) => {
    const columns = dueColumns(mapping, instance, options);
    if (columns && !options.isValid && !options.computed?.length) checkAcrossFields(mapping, instance);
    return columns && new RowWrite(mapping, instance, columns);
  });
  return writes.filter((write) => write !== undefined);
}

async function store(
  mapping: Mapping,
  database: Catalog,
  writes: RowWrite[],
  options: SaveOptions,
): Promise<RowWrite[]> {
  const { engine } = database;
  const inserts = writes.filter(({ created }) => created);
  const updates = writes.filter(({ created }) => !created);
  const batches = [
    ...(inserts.length > 0 ? insertBatches(mapping, database, inserts, options.conflicts) : []),
    ...(updates.length > 0 ? updateBatches(mapping, database, updates, options.computed ?? []) : []),
  ];
  const run = async (): Promise<void> => {
    if (engine.inTransaction()) {
      engine.onRollback(() => {
        for (const write of writes) write.undo();
      });
    }
    for (const batch of batches) await batch.run();
  };
  await exclusively(writes, batches.length > 1 || batches[0]?.needsTransaction ? engine.atomic(run) : run());
  return writes.filter(({ stored }) => stored);
}

async function exclusively(writes: readonly RowWrite[], work: Promise<void>): Promise<void> {
  const release = (): void => {
    for (const { state } of writes) state.writing = undefined;
  };
  const settled = work.then(release, release);
  for (const { state } of writes) state.writing = settled;
  await work;
}

async function storeWithSignals(
  mapping: Mapping,
  database: Catalog,
  instances: readonly Instance[],
  options: SaveOptions,
): Promise<RowWrite[]> {
  // Validated first, so that a receiver never works on, or hides, a value that should be refused.
  const due = checkAll(
    mapping,
    instances,
    options,
    (instance) => dueColumns(mapping, instance, options) && instance,
  );
  const pending = due.filter((instance) => instance !== undefined);
  if (pending.length === 0) return [];
  const send = (name: Parameters<typeof emit>[2], payload: () => object): Promise<void> =>
    emit(mapping, database, name, payload);

  return database.engine.atomic(async () => {
    for (const instance of pending) {
      const created = !isSaved(instance);
      await undoingOnRollback(database, instance, async () => {
        await send('preSave', () => ({ instance, created, changes: changesOf(mapping, instance) }));
        if (!created) await send('preUpdate', () => ({ instance, changes: changesOf(mapping, instance) }));
      });
    }
    const prepared = prepareWrites(mapping, pending, { ...options, isValid: false });
    const changes = new Map(
      prepared.map((write) => [write, changesOf(mapping, write.instance, changed(write, options))]),
    );
    const writes = await store(mapping, database, prepared, options);
    for (const write of writes) {
      const { instance, created } = write;
      const made = withFinalValues(changes.get(write) as Changes, instance);
      if (!created) await send('postUpdate', () => ({ instance, changes: made }));
      await send('postSave', () => ({ instance, created, changes: made }));
    }
    return writes;
  });
}

function changed({ columns }: RowWrite, { computed = [] }: SaveOptions): Column[] {
  return [...columns, ...computed.map(({ column }) => column)];
}

function withFinalValues(changes: Changes, instance: Instance): Changes {
  return Object.fromEntries(
    Object.entries(changes).map(([name, { from }]) => [name, { from, to: instance[name] }]),
  );
}

/** What receivers assign is taken back by a rollback, or a retry would hash a password twice. */
async function undoingOnRollback(
  database: Catalog,
  instance: Instance,
  receivers: () => Promise<void>,
): Promise<void> {
  const before = { ...instance };
  let after = before;
  database.engine.onRollback(() => {
    for (const name of Object.keys(before)) if (instance[name] === after[name]) instance[name] = before[name];
  });
  try {
    await receivers();
  } finally {
    after = { ...instance };
  }
}
