import { readOptions } from '../arguments.js';
import type { Catalog } from '../model/catalog.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { planFor } from '../model/plan-cache.js';
import { stateOf } from '../model/state.js';
import { ownRow, staleError } from '../query/own-row.js';
import type { Query } from '../query/query.js';
import { Shape } from '../sql/shape.js';
import { Context } from '../sql/source.js';
import { rowsToWrite } from '../sql/update.js';
import { assertDeliberate } from './query-update.js';
import { revert } from './revert.js';
import { between } from './signals.js';
import { earlierWrite } from './turns.js';

async function deleteRows(query: Query): Promise<number> {
  const { mapping } = query;
  const shape = new Shape('D');
  shape.query(query);
  const plan = planFor(shape.key, () =>
    mapping.dialect.writes.delete(rowsToWrite(new Context(shape), query)),
  );
  return (await plan(mapping.database(query.database).engine, shape.values)).count;
}

export async function deleteQuery(query: Query, options: unknown): Promise<number> {
  const { all, hard } = readOptions('delete()', options, ['all', 'hard']);
  assertDeliberate(query, 'delete', all);
  const { mapping } = query;
  const replacement = hard === true ? undefined : mapping.settings.deletion;
  const querySet = mapping.querySet(query);
  return between(mapping, mapping.database(query.database), 'BulkDelete', { query: querySet }, () =>
    replacement ? replacement.query(querySet) : deleteRows(query),
  );
}

export async function deleteInstance(mapping: Mapping, instance: Instance, options: unknown): Promise<void> {
  const { hard } = readOptions('delete()', options, ['hard']);
  const state = stateOf(instance);
  for (let busy = earlierWrite([instance]); busy; busy = earlierWrite([instance])) await busy;
  const database = mapping.database(ownRow(mapping, instance, 'delete', false).database);
  const replacement = hard === true ? undefined : mapping.settings.deletion;
  if (state.deleted) throw staleError(mapping, false);

  await between(mapping, database, 'Delete', { instance }, async () => {
    if (replacement) {
      await deleteInstead(database, instance, () => replacement.instance(instance));
      return;
    }
    // Built only now, since a receiver may have saved the instance and moved its version.
    if ((await deleteRows(ownRow(mapping, instance, 'delete', true))) === 0) throw staleError(mapping, true);
    state.deleted = true;
    database.engine.onRollback(() => {
      state.deleted = false;
    });
  });
}

/** What a failed or rolled-back replacement assigned must not stay, or the next save would delete the row. */
async function deleteInstead(
  database: Catalog,
  instance: Instance,
  replacement: () => unknown,
): Promise<void> {
  const state = stateOf(instance);
  const { row } = state;
  const before = { ...instance };
  let after = instance;
  database.engine.onRollback(() => revert(instance, before, after));
  try {
    await replacement();
  } catch (error) {
    if (state.row === row) revert(instance, before, instance);
    throw error;
  } finally {
    after = { ...instance };
  }
}
