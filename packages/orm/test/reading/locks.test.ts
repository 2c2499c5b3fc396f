import { describe, expect, test } from '@jest/globals';
import { count, TransactionError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { gate } from '../../../../test/support/gate.js';
import { rejection } from '../../../../test/support/rejection.js';
import { ids } from './library.js';
import { openShop } from './shop.js';

describe.each(backends)('forUpdate on $name', (backend) => {
  const { db, Book, authors, books, undone } = openShop(backend);

  const locking = books.forUpdate();

  test('needs a transaction', async () => {
    for (const read of [locking.all(), locking.count(), locking.values(), locking.iterate().next()].map(
      rejection,
    ))
      expect(await read).toBeInstanceOf(TransactionError);
  });

  test('works beside nullable joins, loaded lists and annotations', () =>
    undone(async () => {
      const query = locking
        .selectRelated('publisher', 'tags')
        .annotate({ n: count('tags') })
        .limit(2);
      expect([ids(await query.all()), await query.count(), await query.valuesList('n')]).toEqual([
        [1, 2],
        2,
        [2, 2],
      ]);
    }));

  test('is refused where it could lock nothing', () =>
    undone(async () => {
      await expect(locking.aggregate({ n: count() })).rejects.toThrow(/cannot lock/);
      await expect(locking.orderBy().groupBy('rank').all()).rejects.toThrow(/cannot lock/);
      await expect(locking.distinct().values('id')).rejects.toThrow(/cannot lock/);
      await expect(locking.limit(1).values('tags__name')).rejects.toThrow(/cannot lock/);
    }));

  test('in a subquery takes no more than its limit', () =>
    undone(async () => {
      const claimed = books.forUpdate({ skipLocked: backend.supports('skipLocked') }).limit(2);
      expect(await Book.objects.filter({ id__in: claimed }).update({ name: 'taken' })).toBe(2);
    }));

  if (backend.name === 'postgres') {
    test('holds its own rows against others, who can skip them or fail at once', async () => {
      const [locked, finished] = [gate(), gate()];
      const holder = db.transaction(async () => {
        await locking.selectRelated('author').limit(2).all();
        locked.open();
        await finished.opened;
      });
      await locked.opened;
      try {
        expect(
          await db.transaction(() => books.forUpdate({ skipLocked: true }).limit(2).valuesList('id')),
        ).toEqual([3, 4]);
        expect(await db.transaction(() => authors.forUpdate({ noWait: true }).count())).toBe(3);
        expect(
          await rejection(db.transaction(() => books.forUpdate({ noWait: true }).first())),
        ).toMatchObject({ code: '55P03' });
      } finally {
        finished.open();
        await holder;
      }
    });
  }
});
