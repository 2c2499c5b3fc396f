import { afterEach, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import {
  CheckViolationError,
  check,
  defineModel,
  ForeignKeyViolationError,
  field,
  NotNullViolationError,
  sql,
  TransactionError,
  UniqueViolationError,
  unique,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { gate } from '../../../../test/support/gate.js';
import { rejection } from '../../../../test/support/rejection.js';

const boom = new Error('boom');

describe.each(backends)('$name', (backend) => {
  const reported: unknown[] = [];
  const db = backend.open({ pool: { max: 2 }, onAfterCommitError: (error) => reported.push(error) });
  const Shelf = defineModel('Shelf', {
    database: db,
    fields: { id: field.id(), label: field.text({ unique: true }), version: field.version() },
  });
  const Jar = defineModel('Jar', {
    database: db,
    fields: {
      id: field.id(),
      shelf: field.foreignKey(Shelf),
      rowNumber: field.integer({ default: 1 }),
      filledAt: field.dateTime({ nullable: true }),
      contents: field.json({ nullable: true }),
    },
    constraints: [unique('shelf', 'rowNumber'), check('row_is_positive', '"row_number" > 0')],
  });
  const labels = (): Promise<string[]> => Shelf.objects.orderBy('label').valuesList('label');
  const create = (label: string): Promise<InstanceType<typeof Shelf>> => Shelf.objects.create({ label });
  const disconnects: (() => void)[] = [];
  const onSave: typeof Shelf.signals.postSave.connect = (receiver, options) => {
    const disconnect = Shelf.signals.postSave.connect(receiver, options);
    disconnects.push(disconnect);
    return disconnect;
  };

  beforeAll(() => db.createTables());
  beforeEach(() => db.raw('delete from jars; delete from shelfs'));
  afterEach(() => {
    for (const disconnect of disconnects.splice(0)) disconnect();
  });

  describe('receivers', () => {
    test('join the transaction, even when every connection is taken', async () => {
      onSave(({ instance }) => Jar.objects.create({ shelfId: instance.id }));
      const begun = backend.name === 'postgres' ? [gate(), gate()] : [gate()];
      const work = begun.map((own, index) =>
        db.transaction(async () => {
          own.open();
          await Promise.all(begun.map(({ opened }) => opened));
          const shelf = await create(`shelf ${index}`);
          expect(await Jar.objects.filter({ shelfId: shelf.id }).count()).toBe(1);
          throw boom;
        }),
      );
      expect(await Promise.all(work.map(rejection))).toEqual(begun.map(() => boom));
      expect(await Jar.objects.count()).toBe(0);
    });

    test("that throw undo their own write and no sibling's", async () => {
      onSave(async ({ instance }) => {
        await Jar.objects.create({ shelfId: instance.id });
        if (instance.label === 'b') throw boom;
      });
      await db.transaction(() => Promise.allSettled(['a', 'b', 'c'].map(create)));
      expect([await labels(), await Jar.objects.count()]).toEqual([['a', 'c'], 2]);
    });

    test.each(['with', 'without'])('a failed statement dooms its block %s them', async (mode) => {
      if (mode === 'with') onSave(() => {});
      const work = db.transaction(() => create('a').then(() => rejection(create('a'))));
      await expect(work).rejects.toThrow(TransactionError);
      expect(await labels()).toEqual([]);
    });
  });

  describe('afterCommit receivers', () => {
    test('hear nothing of a savepoint that was rolled back', async () => {
      const heard: string[] = [];
      onSave(({ instance }) => heard.push(instance.label), { afterCommit: true });
      await db.transaction(async () => {
        await rejection(db.transaction(() => create('undone').then(() => Promise.reject(boom))));
        await create('kept');
        expect(heard).toEqual([]);
      });
      expect(heard).toEqual(['kept']);
    });

    test('all run although one throws, and the caller sees success', async () => {
      const heard: unknown[] = [];
      onSave(() => heard.push('first'), { afterCommit: true });
      onSave(() => Promise.reject(boom), { afterCommit: true });
      onSave(async () => heard.push(await labels()), { afterCommit: true });
      await db.transaction(() => create('a'));
      expect([heard, reported]).toEqual([['first', ['a']], [boom]]);
    });
  });

  describe('after a rollback', () => {
    test('a new instance has no key, and saving inserts it', async () => {
      const shelf = new Shelf({ label: 'a' });
      const before = shelf.pk;
      await db.transaction(
        () => db.transaction(() => shelf.save()).then(() => shelf.update({ label: 'b' })),
        {
          rollback: true,
        },
      );
      expect(shelf.pk).toBe(before);
      await shelf.save();
      expect(await labels()).toEqual(['b']);
    });

    test('a changed instance has its version and its changes back', async () => {
      const shelf = await create('a');
      const { version } = shelf;
      await db.transaction(async () => {
        await db.transaction(() => shelf.update({ label: 'b' }), { rollback: true });
        expect([shelf.version, shelf.changes()]).toEqual([version, { label: { from: 'a', to: 'b' } }]);
        await shelf.save();
      });
      expect([await labels(), shelf.version]).toEqual([['b'], version + 1]);
    });

    backend.testOn('postgres')('a retry writes again what was rolled back', async () => {
      const [old, fresh, many] = [
        await create('old'),
        new Shelf({ label: 'a' }),
        [new Shelf({ label: 'b' })],
      ];
      old.label = 'c';
      let attempts = 0;
      const work = async (): Promise<void> => {
        await Promise.all([fresh.save(), old.save(), Shelf.objects.bulkCreate(many)]);
        if (++attempts < 3) await db.raw('do $$ begin raise serialization_failure; end $$');
      };
      await db.transaction(work, { retries: 2 });
      expect(await labels()).toEqual(['a', 'b', 'c']);
      expect((await Shelf.objects.get({ id: fresh.id })).label).toBe('a');
    });
  });

  test('a query that runs after its transaction has ended fails', async () => {
    const later = gate();
    const { late } = await db.transaction(() => ({ late: later.opened.then(() => create('late')) }));
    later.open();
    await expect(late).rejects.toThrow(TransactionError);
    expect(await labels()).toEqual([]);
  });

  test('violations name the model and its fields', async () => {
    const shelf = await create('secret');
    const jar = await Jar.objects.create({ shelfId: shelf.id });
    const attempts = [
      [() => create('secret'), UniqueViolationError, 'Shelf', ['label']],
      [
        () => Jar.objects.create({ shelfId: shelf.id }),
        UniqueViolationError,
        'Jar',
        ['shelfId', 'rowNumber'],
      ],
      [() => Jar.objects.create({ shelfId: -1 }), ForeignKeyViolationError, 'Jar', ['shelfId']],
      [() => shelf.delete(), ForeignKeyViolationError, 'Jar', ['shelfId']],
      [() => db.raw('update jars set "row_number" = null'), NotNullViolationError, 'Jar', ['rowNumber']],
      [() => jar.update({ rowNumber: 0 }), CheckViolationError, 'Jar', []],
    ] as const;
    for (const [attempt, Kind, model, fields] of attempts) {
      const error = await rejection(attempt());
      expect(error).toBeInstanceOf(Kind);
      expect(error).toMatchObject({ model, fields, message: expect.stringContaining(model) });
      expect(error.message).not.toContain('secret');
    }
  });

  test("a Date and an object work in a raw fragment and through a model's table", async () => {
    const values = { shelfId: (await create('a')).id, filledAt: new Date(1e12), contents: { k: '1' } };
    await Jar.objects.create(values);
    const fragment = sql`filled_at = ${values.filledAt} and contents = ${values.contents}`;
    expect(await Jar.objects.filter(fragment).count()).toBe(1);
    expect(await db.drizzle.select().from(Jar.table).where(fragment)).toMatchObject([values]);
  });
});
