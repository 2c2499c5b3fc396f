import { callOn, readOptions } from '../arguments.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { planFor } from '../model/plan-cache.js';
import { stateOf } from '../model/state.js';
import { ownRow, staleError } from '../query/own-row.js';
import type { Query } from '../query/query.js';
import { Shape } from '../sql/shape.js';
import { Context } from '../sql/source.js';
import { rowsToWrite } from '../sql/update.js';
import { countedWrite } from './counted-writes.js';
import { assertNotReceiving } from './pre-receivers.js';
import { assertDeliberate } from './query-update.js';
import { revertingOnFailure } from './revert.js';
import { between } from './signals.js';
import { earlierWrite } from './turns.js';
import { assertWritable } from './validate.js';

async function deleteRows(query: Query, traits = { byKey: false }): Promise<number> {
  const { mapping } = query;
  const shape = new Shape(traits.byKey ? 'Dk' : 'D');
  shape.query(query);
  const plan = planFor(shape.key, () =>
    mapping.dialect.writes.delete(rowsToWrite(new Context(shape), query), traits),
  );
  return (await plan(mapping.database(query.database).engine, shape.values)).count;
}

export async function deleteQuery(query: Query, options: unknown): Promise<number> {
  const { all, hard } = readOptions(callOn(query.mapping, 'delete()'), options, ['all', 'hard']);
  assertDeliberate(query, 'delete', all);
  const { mapping } = query;
  const replacement = hard === true ? undefined : mapping.settings.deletion;
  const querySet = mapping.querySet(query);
  return between(mapping, mapping.database(query.database), 'BulkDelete', { query: querySet }, () =>
    replacement ? replacement.query(querySet) : deleteRows(query),
  );
}

export async function deleteInstance(mapping: Mapping, instance: Instance, options: unknown): Promise<void> {
  assertWritable(mapping);
  assertNotReceiving([instance], 'delete');
  const { hard } = readOptions(callOn(mapping, 'delete()'), options, ['hard']);
  const state = stateOf(instance);
  for (let busy = earlierWrite([instance]); busy; busy = earlierWrite([instance])) await busy;
  const database = mapping.database(ownRow(mapping, instance, 'delete').database);
  const replacement = hard === true ? undefined : mapping.settings.deletion;
  if (state.deleted) throw staleError(mapping);

  await between(mapping, database, 'Delete', { instance }, async () => {
    if (replacement) {
      await revertingOnFailure(database, instance, () => replacement.instance(instance));
      return;
    }
    // Built only now, since a receiver may have saved the instance and moved its version.
    const row = ownRow(mapping, instance, 'delete', { byVersion: true });
    await countedWrite(mapping, database, 'delete', async () => {
      if ((await deleteRows(row, { byKey: true })) === 0) throw staleError(mapping, { byVersion: true });
    });
    state.deleted = true;
    database.engine.onRollback(() => {
      state.deleted = false;
    });
  });
}
