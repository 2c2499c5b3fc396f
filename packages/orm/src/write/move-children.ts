import { moveTo } from '../model/assign.js';
import { nullableParts } from '../model/foreign-key.js';
import { dropStored, loadedValue, remember } from '../model/loaded.js';
import type { Instance } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import type { Side } from './link-rows.js';
import { saveAll } from './save.js';

/** Points children at an owner or at none. A rollback takes that back, or their next save would do it. */
export async function moveChildren(
  { relation, database }: Side,
  children: readonly Instance[],
  owner: Instance | null,
): Promise<void> {
  const { to, far } = relation.route;
  const key = relation.forward as Relation;
  for (const child of children) {
    database.engine.onRollback(remember(child, key));
    const previous = far.every(({ name }) => Object.hasOwn(child, name)) && loadedValue(child, key);
    if (previous) dropStored(previous as Instance, relation);
    moveTo(child, key, owner);
  }
  await saveAll(to, children, { database, force: owner ? far : nullableParts(key) });
}
