import { beforeAll, expect } from '@jest/globals';
import { type Backend, postgres } from '../../../../test/support/backends.js';
import { readChinook } from '../../../../test/support/chinook.js';
import { openChinook } from './models.js';

/** Chinook from the backend's own script, and a way to hold its answers to those of hand-written SQL on Postgres. */
export function loadChinook(backend: Backend) {
  const db = openChinook(backend);
  const reference = backend.dialect === 'postgres' ? db : postgres.open();
  beforeAll(async () => {
    await reference.raw(`${readChinook()}; analyze`);
    if (reference !== db) await db.raw(readChinook(backend.dialect));
    // The script's columns ignore case, and so would sort the composers in another order.
    if (backend.dialect === 'mysql')
      await db.raw('alter table Track modify Composer varchar(220) collate utf8mb4_bin');
  });

  /** The ORM's answer must be the statement's, row for row and column for column. */
  function question(
    title: string,
    answer: () => Promise<unknown>,
    byHand: string,
    ...needs: Parameters<Backend['testWith']>
  ): void {
    backend.testWith(...needs)(title, async () => {
      const expected = (await reference.raw<object>(byHand)).map(Object.values);
      expect(expected.length).toBeGreaterThan(0);
      const asRow = (row: unknown): unknown[] =>
        typeof row === 'object' && row ? Object.values(row) : [row];
      expect([await answer()].flat().map(asRow)).toEqual(expected);
    });
  }

  return { db, reference, question };
}
