import { describe, expect, test } from '@jest/globals';
import { defineModel, field, sql } from 'modelsmith';
import { postgres } from '../../../../test/support/backends.js';

const times = <T>(count: number, step: (index: number) => Promise<T>): Promise<T[]> =>
  Promise.all(Array.from({ length: count }, (_, index) => step(index)));

describe.each([1, 3])('columns change under the cached statements of a pool of %i', (max) => {
  const db = postgres.open({ pool: { max } });
  const Tag = defineModel('Tag', {
    database: db,
    fields: { id: field.id(), name: field.string({ maxLength: 5 }) },
  });
  const read = async (): Promise<void> => {
    expect(await times(12, async () => (await Tag.objects.get({ id: 1 })).name)).toEqual(Array(12).fill('a'));
  };
  let length = 5;
  const alter = (): Promise<unknown> =>
    db.raw(
      `alter table tags add column extra_${++length} integer, alter column name type varchar(${length})`,
    );

  test('reads keep working', async () => {
    await db.createTables();
    await Tag.objects.create({ id: 1, name: 'a' });
    await read();
    await alter();
    await read();
  });

  test('so do reads and writes in a transaction, even one that makes the change', async () => {
    const work = (): Promise<unknown> =>
      read().then(() => times(12, () => Tag.objects.create({ name: 'b' })));
    await Promise.all([work(), db.transaction(work)]);
    await alter();
    await db.transaction(() => work().then(alter).then(work));
    expect(await Tag.objects.filter({ name: 'b' }).count()).toBe(48);
  });
});

describe.each([true, false])('with prepare: %p', (prepare) => {
  const db = postgres.open({ pool: { max: 1 }, prepare });
  const Tag = defineModel('Tag', { database: db, fields: { id: field.id() } });
  const prepared = async (): Promise<unknown> =>
    (await db.raw('select count(*)::int from pg_prepared_statements'))[0]?.count;

  test('the server keeps a bounded number of statements', async () => {
    await db.createTables();
    await times(10, () => Tag.objects.count());
    await db.transaction(() => times(10, () => Tag.objects.exists()));
    expect(await prepared()).toBe(prepare ? 2 : 0);
    await times(2500, (index) => Tag.objects.filter(sql.raw(`id = ${index}`)).count());
    expect(await prepared()).toBe(prepare ? 1000 : 0);
  });
});
