import { afterAll } from '@jest/globals';
import { createDatabase, defineModel, field, migrate } from 'modelsmith';
import { sqlite } from '../../../../test/support/backends.js';
import { internalsOf } from '../../src/migrations/database-internals.js';
import { findDrift } from '../../src/migrations/drift/find-drift.js';
import { introspectionOf } from '../../src/migrations/introspection.js';
import { draftMigration, writeMigration } from '../../src/migrations/make.js';
import { folderWith } from '../migrations/folder.js';

const opened = [];
afterAll(() => Promise.all(opened.map((db) => db.close())));

export function open(url: string) {
  opened.push(createDatabase(url));
  return opened.at(-1);
}

/** A database with a folder of migrations. Each step makes and applies one, as the command line would. */
export function project() {
  const [url, dir] = [sqlite.url(), folderWith({})];
  const db = open(url);
  async function step(define: (model) => unknown, renames: string[] = []) {
    const database = open(url);
    define((name, fields, options) =>
      defineModel(name, { database, fields: { id: field.id(), ...fields }, ...options }));
    const internals = internalsOf(database);
    await writeMigration(await draftMigration(internals, dir, renames), 'step');
    await migrate(database, { dir });
    const live = await introspectionOf(internals.engine.dialect).readSchema(internals.engine);
    const drift = await findDrift(internals.engine, internals.tableSpecs(), live);
    return { ...database.models, drift };
  }
  return { db, dir, step };
}
