import type { Engine } from '../connection/engine.js';
import { MigrationError } from '../errors.js';
import { History } from './history.js';
import { withMigrationLock } from './lock.js';
import { readMigrations } from './migration-file.js';
import { vendorOf } from './vendor.js';

/** Corrects the history of one migration, and runs none of its SQL. */
export async function resolveMigration(
  engine: Engine,
  dir: string,
  name: string,
  state: 'applied' | 'pending',
): Promise<void> {
  const vendor = vendorOf(engine);
  const files = await readMigrations(dir, vendor);
  await withMigrationLock(engine, vendor.lock, async () => {
    const history = await History.open(engine, vendor);
    if (state === 'pending') {
      if ((await history.read()).some((row) => row.name === name)) return history.forget(name);
      throw new MigrationError(`The history has no migration ${name}. 'migrate status' lists the names.`);
    }
    const file = files.find((one) => one.name === name);
    if (!file) throw new MigrationError(`${dir} has no migration ${name}. 'migrate status' lists the names.`);
    await history.create();
    return history.write(file, 'applied');
  });
}
