import { remember } from '../model/loaded.js';
import { isSaved } from '../model/state.js';
import type { Query } from '../query/query.js';
import { bulkCreate } from './create.js';
import { holdsNested } from './save-related.js';

/** Runs `add` or `set` on a related set. New children that were given nested values are first stored with those. */
export function withNestedChildren(
  rows: Query,
  given: readonly unknown[],
  change: () => Promise<void>,
): Promise<void> {
  const { mapping, via, database } = rows;
  const key = via && !via.relation.route.link && via.relation.forward;
  if (!key) return change();
  const nested = given.flatMap((one) =>
    one instanceof mapping.model && !isSaved(one) && holdsNested(one) ? [one] : [],
  );
  if (nested.length === 0) return change();
  const { engine } = mapping.database(database);
  return engine.atomic(async () => {
    for (const child of nested) engine.onRollback(remember(child, key));
    await bulkCreate(rows, [...new Set(nested)], undefined);
    await change();
  });
}
