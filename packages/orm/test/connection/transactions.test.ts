import { setImmediate as nextTurn } from 'node:timers/promises';
import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ConnectionError, DatabaseError, TransactionError, UniqueViolationError } from 'modelsmith';
import { backends, postgres } from '../../../../test/support/backends.js';
import { gate } from '../../../../test/support/gate.js';
import { rejection } from '../../../../test/support/rejection.js';

const boom = new Error('boom');

describe.each(backends)('$name', (backend) => {
  const reported: unknown[] = [];
  const db = backend.open({
    timeouts: { poolMs: 2000 },
    onAfterCommitError: (error) => reported.push(error),
  });
  const other = (backend.dialect === 'postgres' ? postgres : backend).open();
  const add = (id: number): Promise<unknown> => db.raw(`insert into items values (${id})`);
  const stored = async (from = db): Promise<number[]> =>
    (await from.raw<{ id: number }>('select id from items order by id')).map(({ id }) => id);
  const failing = (id: number): Promise<Error> =>
    rejection(
      db.transaction(async () => {
        await add(id);
        await nextTurn();
        throw boom;
      }),
    );
  const conflict = (): Promise<unknown> =>
    db.raw(
      backend.pick({
        postgres: 'do $$ begin raise serialization_failure; end $$',
        mysql: "signal sqlstate '40001'",
      }),
    );

  beforeAll(() =>
    Promise.all([db, other].map((each) => each.raw('create table items (id integer primary key)'))),
  );
  beforeEach(() => db.raw('delete from items'));

  test('commits, and gives the result', async () => {
    expect(await db.transaction(() => add(1).then(() => 'done'))).toBe('done');
    expect(await stored()).toEqual([1]);
  });

  test("rolls back, and throws the function's own error", async () => {
    expect(await failing(1)).toBe(boom);
    expect(await stored()).toEqual([]);
  });

  test('rollback: true gives the result and keeps nothing', async () => {
    const calls: string[] = [];
    const work = async (): Promise<number[]> => {
      await db.transaction(() => add(1));
      db.onCommit(() => calls.push('committed'));
      return stored();
    };
    expect(await db.transaction(work, { rollback: true })).toEqual([1]);
    expect([await stored(), calls]).toEqual([[], []]);
  });

  test('recovers from a failed statement in a nested block', async () => {
    await db.transaction(async () => {
      await add(1);
      await expect(db.transaction(() => add(2).then(() => add(1)))).rejects.toThrow(UniqueViolationError);
      await add(3);
    });
    expect(await stored()).toEqual([1, 3]);
  });

  test('never reports success after a failed statement was swallowed', async () => {
    const swallow = async (): Promise<void> => {
      await add(1);
      await rejection(add(1));
      await expect(add(2)).rejects.toThrow(/nested db.transaction/);
    };
    const error = await rejection(db.transaction(swallow));
    expect(error).toBeInstanceOf(TransactionError);
    expect(error.cause).toBeInstanceOf(UniqueViolationError);
    await db.transaction(async () => {
      await expect(db.transaction(swallow)).rejects.toThrow(TransactionError);
      await add(3);
    });
    expect(await stored()).toEqual([3]);
  });

  backend.testWith('deferrableUnique')('reports a constraint that fails only at COMMIT', async () => {
    await db.raw('create table late (id integer unique deferrable initially deferred)');
    const work = db.transaction(() => db.raw('insert into late values (1), (1)'));
    await expect(work).rejects.toThrow(UniqueViolationError);
  });

  test.each(['commit', 'rollback', 'select 1; rollback', 'select 1; commit'])(
    'is not fooled by a raw %j',
    async (text) => {
      await expect(db.transaction(() => db.raw(text))).rejects.toThrow(TransactionError);
    },
  );

  test('allows savepoints made by hand', async () => {
    await db.transaction(async () => {
      await db.raw('savepoint mine; insert into items values (1)');
      await db.raw('rollback to mine');
      await add(2);
    });
    expect(await stored()).toEqual([2]);
  });

  backend.testOn('postgres')('sets the isolation level, which a nested block cannot raise', async () => {
    await db.transaction(
      async () => {
        const show = (): Promise<unknown> => db.raw('show transaction_isolation');
        expect(await db.transaction(show, { isolation: 'read committed' })).toEqual([
          { transaction_isolation: 'repeatable read' },
        ]);
        await expect(db.transaction(show, { isolation: 'serializable' })).rejects.toThrow(/outermost/);
      },
      { isolation: 'repeatable read' },
    );
  });

  test.each([{ isolation: 'serializable; drop table items' }, { retries: -1 }, { retry: 1 }])(
    'refuses the options %j',
    async (options) => {
      await expect(db.transaction(() => add(1), options as object)).rejects.toThrow(TransactionError);
      expect(await stored()).toEqual([]);
    },
  );

  // On SQLite transactions take turns, so none ever loses to another.
  (backend.dialect === 'sqlite' ? describe.skip : describe)('retries', () => {
    test('run the function again after a conflict, even a swallowed one', async () => {
      const committed: number[] = [];
      let attempts = 0;
      await db.transaction(
        async () => {
          const attempt = ++attempts;
          await add(attempt);
          db.onCommit(() => committed.push(attempt));
          if (attempt === 1) await db.transaction(conflict);
          if (attempt === 2) await rejection(conflict());
        },
        { retries: 5 },
      );
      expect([await stored(), committed]).toEqual([[3], [3]]);
    });

    test('end, and are not spent on other errors', async () => {
      const attempts = async (step: () => Promise<unknown>): Promise<[number, Error]> => {
        let count = 0;
        const error = await rejection(db.transaction(() => ++count && step(), { retries: 2 }));
        return [count, error];
      };
      expect(await attempts(conflict)).toEqual([3, expect.objectContaining({ code: '40001' })]);
      expect(await attempts(() => db.raw('select nope'))).toEqual([1, expect.any(DatabaseError)]);
    });
  });

  describe('concurrent work', () => {
    test("never undoes a sibling's writes", async () => {
      await db.transaction(() =>
        Promise.all([failing(1), add(2), db.transaction(() => add(3)), failing(4), add(5)]),
      );
      expect(await stored()).toEqual([2, 3, 5]);
    });

    test('keeps exactly the writes of the blocks that succeeded, in any tree of them', async () => {
      type Step = 'write' | { fails: boolean; steps: Step[] };
      const { step } = fc.letrec<{ step: Step }>((tie) => ({
        step: fc.oneof(
          { maxDepth: 4 },
          fc.constant('write' as const),
          fc.record({ fails: fc.boolean(), steps: fc.array(tie('step'), { maxLength: 4 }) }),
        ),
      }));
      let last = 0;
      const run = async (each: Step): Promise<number[]> => {
        const id = ++last;
        if (id % 3 === 0) await nextTurn();
        if (each === 'write') return add(id).then(() => [id]);
        const block = db.transaction(async () => {
          const kept = await Promise.all(each.steps.map(run));
          if (each.fails) throw boom;
          return kept.flat();
        });
        return block.catch((error) => (error === boom ? [] : Promise.reject(error)));
      };
      const kept = await run({ fails: false, steps: fc.sample(step, { seed: 6, numRuns: 80 }) });
      expect(kept.length).toBeGreaterThan(40);
      expect(await stored()).toEqual(kept.sort((a, b) => a - b));
    });

    test('rolls everything back when one of several blocks fails and the others are still running', async () => {
      let siblings: Promise<unknown>[] = [];
      const work = db.transaction(() => {
        siblings = [1, 2, 3].map((id) => db.transaction(() => add(id).then(() => add(id + 10))));
        return Promise.all([Promise.reject(boom), ...siblings]);
      });
      expect(await rejection(work)).toBe(boom);
      for (const sibling of siblings) await expect(sibling).rejects.toThrow(TransactionError);
      expect(await stored()).toEqual([]);
    });

    test('says so when a nested block waits for work that waits for it', async () => {
      const work = db.transaction(async () => {
        const inside = gate();
        const outside = inside.opened.then(() => add(1));
        await db.transaction(() => {
          inside.open();
          return outside;
        });
      });
      await expect(work).rejects.toThrow(/must not wait for queries begun outside it/);
    });

    test("keeps an outside query out of another caller's transaction", async () => {
      const [begun, asked] = [gate(), gate()];
      const work = rejection(
        db.transaction(async () => {
          await add(1);
          begun.open();
          await asked.opened;
          throw boom;
        }),
      );
      await begun.opened;
      const outside = Promise.all([add(2).then(() => stored()), work]);
      await nextTurn();
      asked.open();
      expect(await outside).toEqual([[2], boom]);
    });

    test('keeps two databases apart', async () => {
      const work = db.transaction(async () => {
        await other.raw('insert into items values (1)');
        await other.transaction(() => Promise.all([other.raw('insert into items values (2)'), add(3)]));
        throw boom;
      });
      expect(await rejection(work)).toBe(boom);
      expect([await stored(), await stored(other)]).toEqual([[], [1, 2]]);
    });
  });

  describe('work that is not awaited', () => {
    test("fails once its transaction has ended, and never joins someone else's", async () => {
      const later = gate();
      let late: Promise<Error>[] = [];
      await db.transaction(() => {
        late = [() => add(1), () => db.transaction(() => add(2))].map((step) =>
          rejection(later.opened.then(step)),
        );
      });
      await db.transaction(async () => {
        later.open();
        expect(await Promise.all(late)).toEqual([expect.any(TransactionError), expect.any(TransactionError)]);
      });
      expect(await stored()).toEqual([]);
    });

    test('is part of the transaction if it was asked for in time', async () => {
      await db.transaction(() => void Promise.all([add(1), add(2)]));
      await expect(db.transaction(() => void Promise.allSettled([add(3), add(3)]))).rejects.toThrow(
        TransactionError,
      );
      expect(await stored()).toEqual([1, 2]);
    });

    test('is rolled back whole if it is an unfinished nested block', async () => {
      const [halfway, later] = [gate(), gate()];
      let nested: Promise<unknown> = Promise.resolve();
      await db.transaction(async () => {
        await add(1);
        nested = db.transaction(() =>
          add(2)
            .then(halfway.open)
            .then(() => later.opened),
        );
        await halfway.opened;
      });
      later.open();
      await expect(nested).rejects.toThrow(TransactionError);
      expect(await stored()).toEqual([1]);
    });
  });

  describe('onCommit', () => {
    test('runs in order, outside the transaction, before it resolves, and not for a savepoint rolled back', async () => {
      const calls: unknown[] = [];
      await db.transaction(async () => {
        db.onCommit(async () => calls.push(await add(2).then(() => stored())));
        await db.transaction(() => db.onCommit(() => calls.push('kept')));
        await db.transaction(() => db.onCommit(() => calls.push('undone')), { rollback: true });
        db.onCommit(() => db.transaction(() => calls.push('last')));
        await add(1);
        expect(calls).toEqual([]);
      });
      expect(calls).toEqual([[1, 2], 'kept', 'last']);
    });

    test('hands an error to onAfterCommitError, and goes on', async () => {
      const calls: number[] = [];
      await db.transaction(async () => {
        await add(1);
        db.onCommit(() => calls.push(1));
        db.onCommit(() => Promise.reject(boom));
        db.onCommit(() => calls.push(3));
      });
      expect([calls, reported, await stored()]).toEqual([[1, 3], [boom], [1]]);
    });

    test('runs at once outside a transaction', () => {
      const calls: number[] = [];
      db.onCommit(() => calls.push(1));
      expect(calls).toEqual([1]);
    });
  });

  // Last, since it closes the database.
  test('close() lets running work finish and refuses new work', async () => {
    await expect(db.transaction(() => db.close())).rejects.toThrow(TransactionError);
    const [begun, closing] = [gate(), gate()];
    let seen: number[] = [];
    const work = db.transaction(async () => {
      begun.open();
      await closing.opened;
      await add(1);
      db.onCommit(async () => {
        await nextTurn();
        seen = await stored();
      });
    });
    await begun.opened;
    const twoSteps = db.raw('select 1').then(() => db.raw("select 'two' as step"));
    const closed = db.close();
    await expect(add(2)).rejects.toThrow(ConnectionError);
    closing.open();
    await Promise.all([closed, db.close()]);
    expect([await work, seen, await twoSteps]).toEqual([undefined, [1], [{ step: 'two' }]]);
    await expect(db.transaction(() => 1)).rejects.toThrow(/closed/);
  });
});
