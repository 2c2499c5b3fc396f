// The lock is a transaction on an empty file beside the database, so the system frees it if the process dies. It
// only has others wait their turn: each file's own transaction is what keeps it from being applied twice.
import { existsSync, rmSync } from 'node:fs';
import type { MigrationLock } from '../../migrations.js';
import type { SchemaConnection } from '../../schema.js';
import { isBusy } from '../session/errors.js';
import { loadLibrary, type NativeDatabase } from '../session/library.js';

const held = new WeakMap<SchemaConnection, () => void>();

/** Undefined for a database in memory, which no other process can reach. */
async function lockFileOf(db: SchemaConnection): Promise<string | undefined> {
  const file = (await db.query("select file from pragma_database_list where name = 'main'", []))[0]?.[0];
  return file ? `${file}-migrating` : undefined;
}

/** The connection that holds the file, or undefined if another does. */
async function take(file: string): Promise<NativeDatabase | undefined> {
  const holder = new (await loadLibrary()).DatabaseSync(file);
  try {
    holder.exec('pragma journal_mode = memory; begin exclusive');
    return holder;
  } catch (error) {
    holder.close();
    if (isBusy(error)) return undefined;
    throw error;
  }
}

export const lock: MigrationLock = {
  async tryAcquire(db) {
    const file = await lockFileOf(db);
    const holder = file === undefined ? undefined : await take(file);
    if (file === undefined || !holder) return file === undefined;
    held.set(db, () => {
      holder.close();
      rmSync(file, { force: true });
    });
    return true;
  },
  async release(db) {
    const release = held.get(db);
    held.delete(db);
    release?.();
  },
  async isHeld(db) {
    const file = await lockFileOf(db);
    if (file === undefined || !existsSync(file)) return false;
    const holder = await take(file);
    holder?.close();
    return holder === undefined;
  },
};
