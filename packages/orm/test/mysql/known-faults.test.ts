// What other ORMs have got wrong on MySQL and MariaDB, from public reports, and faults of the same kinds.
import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import {
  collect,
  count,
  createModelFactory,
  F,
  field,
  max,
  NotNullViolationError,
  sql,
  TransactionError,
  UniqueViolationError,
  when,
} from 'modelsmith';
import { mysqlBackends } from '../../../../test/support/backends.js';
import { gate } from '../../../../test/support/gate.js';
import { rejection } from '../../../../test/support/rejection.js';
import { emptyTables } from '../../../../test/support/vendor-sql.js';

const nullable = true;

describe.each(mysqlBackends)('$name', (backend) => {
  const db = backend.open();
  const define = createModelFactory({ database: db });
  const User = define('User', {
    fields: {
      id: field.id(),
      name: field.string({ maxLength: 20, unique: true }),
      email: field.text({ nullable, unique: true }),
      wins: field.integer({ default: 0 }),
      losses: field.integer({ default: 0 }),
      left: field.dateTime({ nullable, precision: 0 }),
      joined: field.dateTime({ serverDefault: sql`now()` }),
    },
    orderBy: 'id',
  });
  const Ladder = define('Ladder', { fields: { id: field.id() } });
  const Player = define('Player', {
    fields: {
      id: field.id(),
      ladder: field.foreignKey(Ladder),
      user: field.foreignKey(User),
      position: field.integer(),
      bio: field.text({ default: '' }),
    },
    orderBy: 'position',
  });
  const Account = define('Account', {
    fields: {
      id: field.bigInteger({ primaryKey: true }),
      balance: field.decimal({ precision: 30, scale: 2 }),
    },
  });
  const users = User.objects;
  const named = (...names) => names.map((name) => ({ name }));
  const columns = async (query, ...paths) => (await query.values(...paths)).map(Object.values);
  const stored = () => columns(users, 'id', 'name');
  const pairs = (rows) => rows.map(({ id, name }) => [id, name]);

  beforeAll(() => db.createTables());
  beforeEach(() => emptyTables(backend, db, ['players', 'ladders', 'users']));

  describe('each new row has its own id', () => {
    test('in an empty table', async () => {
      const created = await users.bulkCreate(named('a', 'b', 'c'));
      expect(created.map(({ id }) => id)).toEqual([1, 2, 3]);
      expect(pairs(created)).toEqual(await stored());
    });

    test('beside rows that bring theirs, zero among them', async () => {
      const created = await users.bulkCreate([
        { name: 'a' },
        { id: 1, name: 'b' },
        { id: 0, name: 'c' },
        { name: 'd' },
      ]);
      expect(pairs(created).sort()).toEqual(await stored());
      expect(created[2].id).toBe(0);
    });

    test('between skipped rows', async () => {
      await users.bulkCreate(named('b', 'd'));
      const created = await users.bulkCreate(named('a', 'b', 'c', 'd', 'e', 'a'), { onConflict: 'ignore' });
      expect(pairs(created)).toEqual((await stored()).slice(2));
      expect(created.map(({ name }) => name)).toEqual(['a', 'c', 'e']);
    });

    test('while others insert', async () => {
      const batches = [...'abcd'].map((letter) =>
        Array.from({ length: 200 }, (_, at) => ({ name: letter + at })),
      );
      const created = (await Promise.all(batches.map((rows) => users.bulkCreate(rows)))).flat();
      expect(pairs(created).sort(([a], [b]) => a - b)).toEqual(await stored());
    });
  });

  describe('only unique conflicts are skipped', () => {
    const Lax = define('Lax', {
      table: 'strict_rows',
      managed: false,
      fields: { id: field.id(), n: field.integer({ nullable }), code: field.text({ default: '' }) },
    });
    beforeAll(() =>
      db.raw(
        'create table strict_rows (id int auto_increment primary key, n tinyint not null, code varchar(3))',
      ),
    );

    test.each([
      ['a NULL is not stored as 0', { n: null }, NotNullViolationError],
      ['a number is not clamped', { n: 1000 }, expect.objectContaining({ code: '22003' })],
      ['a text is not cut', { n: 1, code: 'long' }, expect.objectContaining({ code: '22001' })],
    ])('%s', async (_, row, error) => {
      await expect(Lax.objects.bulkCreate([{ n: 1 }, row], { onConflict: 'ignore' })).rejects.toThrow(error);
      expect(await Lax.objects.count()).toBe(0);
    });
  });

  test('an upsert overwrites no row that it meets by another key', async () => {
    await users.create({ name: 'ann', email: 'ann@x' });
    const upsert = () =>
      users.bulkCreate([{ name: 'bob', email: 'ann@x', wins: 9 }], {
        onConflict: { target: ['name'], update: ['wins'] },
      });
    await expect(upsert()).rejects.toThrow(UniqueViolationError);
    await expect(db.transaction(upsert)).rejects.toThrow(UniqueViolationError);
    expect(await users.values('name', 'wins')).toEqual([{ name: 'ann', wins: 0 }]);
  });

  test('nested rows keep their order, and are not cut however long they are', async () => {
    const ladder = await Ladder.objects.create({});
    const positions = [3, 1, 5, 2, 4];
    const created = await users.bulkCreate(named(...positions.map((position) => `user ${position}`)));
    const bio = (position) => `${position}😀`.repeat(100_000);
    await Player.objects.bulkCreate(
      positions.map((position, at) => ({ ladder, user: created[at], position, bio: bio(position) })),
    );
    const expected = [1, 2, 3, 4, 5].map((position) => [`user ${position}`, true]);
    for (const load of ['selectRelated', 'prefetchRelated']) {
      const { players } = await Ladder.objects[load]('players__user').get({ id: ladder.id });
      expect(players.items.map((one) => [one.user.name, one.bio === bio(one.position)])).toEqual(expected);
    }
    const { bios } = await Player.objects.aggregate({ bios: collect('bio', { orderBy: '-position' }) });
    expect(bios.map((text, at) => text === bio(5 - at))).toEqual(Array(5).fill(true));
  });

  test.each(['name', 'email'])('texts that differ are different in a unique %s', async (key) => {
    const texts = ['Habo', 'Håbo', 'a', 'A', 'a ', '😀', '😁', 'ß', 'ss', '\u00e9', 'e\u0301'];
    await users.bulkCreate(texts.map((text) => ({ name: text, email: text })));
    for (const text of texts) {
      expect(await users.filter({ [key]: text }).valuesList(key)).toEqual([text]);
      expect(await users.filter({ [`${key}__in`]: [text, 'other'] }).valuesList(key)).toEqual([text]);
    }
    expect(await users.orderBy(key).distinct().valuesList(key)).toEqual(texts.toSorted());
    await expect(users.create({ name: 'new', [key]: 'Håbo' })).rejects.toMatchObject({ fields: [key] });
  });

  test('long numbers are not compared as floats', async () => {
    const [id, balance] = [2n ** 62n, '1000000000000000000.01'];
    await Account.objects.bulkCreate([
      { id, balance },
      { id: id + 1n, balance: '1000000000000000000.02' },
    ]);
    for (const filter of [
      { id },
      { id__in: [id, 1n] },
      { id__range: [id, id] },
      { balance },
      { balance__in: [balance, '1'] },
    ])
      expect(await Account.objects.filter(filter).values()).toEqual([{ id, balance }]);
  });

  test('an update counts the rows that it found, and each value reads the row as it was', async () => {
    await users.create({ name: 'a', wins: 1, losses: 2 });
    expect(await users.filter({ name: 'a' }).update({ wins: 1 })).toBe(1);
    await users.filter({ name: 'a' }).update({ wins: F('losses'), losses: F('wins') });
    expect(await columns(users, 'wins', 'losses')).toEqual([[2, 1]]);
  });

  test('a write may ask about its own table', async () => {
    await users.bulkCreate(named('a', 'b', 'c'));
    expect(await users.filter({ id__in: users.limit(2) }).update({ wins: 1 })).toBe(2);
    expect(await users.filter({ id__in: users.filter({ wins: 1 }) }).delete()).toBe(2);
    expect(await stored()).toEqual([[3, 'c']]);
  });

  test('an instant keeps its milliseconds, before 1970 and after 2038', async () => {
    const instants = ['0050-03-01T00:00:00.001Z', '1969-12-31T23:59:59.999Z', '2040-01-01T00:00:00.500Z'];
    await users.bulkCreate(instants.map((at) => ({ name: at.slice(0, 4), joined: new Date(at) })));
    expect((await users.valuesList('joined')).map((at) => at.toISOString())).toEqual(instants);
  });

  test('a column of whole seconds rounds, as on Postgres', async () => {
    await users.create({ name: 'a', left: new Date('2024-12-31T23:59:59.600Z') });
    expect(await users.valuesList('left')).toEqual([new Date('2025-01-01')]);
  });

  test('a choice among constants is text, wherever it stands', async () => {
    await users.bulkCreate([{ name: 'a', wins: 1 }, { name: 'b' }]);
    const rank = when({ wins: 1 }, 'first').else('other');
    expect(await users.annotate({ rank }).groupBy('rank').orderBy('rank').valuesList('rank')).toEqual([
      'first',
      'other',
    ]);
    expect(await users.aggregate({ last: max(rank) })).toEqual({ last: 'other' });
    expect(await users.annotate({ rank: rank.nullIf('first') }).valuesList('rank')).toEqual([null, 'other']);
  });

  test('callers who race to updateOrCreate one row do not deadlock', async () => {
    for (const name of 'abcde') {
      const racing = Array.from({ length: 8 }, (_, wins) => users.updateOrCreate({ name }, { wins }));
      expect((await Promise.all(racing)).filter(([, created]) => created)).toHaveLength(1);
    }
  });

  describe('a deadlock in a nested transaction, which its worker catches', () => {
    /** Two workers lock two rows crosswise. Each notes its progress before, and after, the nested block. */
    async function cross(options) {
      await users.bulkCreate(named('a', 'b'));
      const locked = { a: gate(), b: gate() };
      const caught = [];
      const win = (name) => users.filter({ id: name === 'a' ? 1 : 2 }).update({ wins: F('wins').add(1) });
      const work = (own, other) =>
        db.transaction(async () => {
          await users.create({ name: `${own} before` });
          const nested = db.transaction(async () => {
            await win(own);
            locked[own].open();
            await locked[other].opened;
            await win(other);
          });
          await nested.catch((error) => caught.push(error));
          await users.create({ name: `${own} after` });
        }, options);
      const outcomes = await Promise.allSettled([work('a', 'b'), work('b', 'a')]);
      return { outcomes, caught, rows: await columns(users.orderBy('name'), 'name', 'wins') };
    }

    test('fails every open block, and nothing more is written', async () => {
      const { outcomes, caught, rows } = await cross();
      expect(caught).toMatchObject([{ code: '40P01' }]);
      const winner = outcomes[0].status === 'fulfilled' ? 'a' : 'b';
      const lost = outcomes.filter(({ status }) => status === 'rejected').map(({ reason }) => reason);
      expect(lost).toEqual([expect.any(TransactionError)]);
      expect(lost[0].cause).toBe(caught[0]);
      expect(rows).toEqual(
        [
          ['a', 1],
          ['b', 1],
          [`${winner} after`, 0],
          [`${winner} before`, 0],
        ].sort(([x], [y]) => (x < y ? -1 : 1)),
      );
    });

    test('starts afresh with retries', async () => {
      const { outcomes, rows } = await cross({ retries: 3 });
      expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'fulfilled']);
      expect(Object.fromEntries(rows)).toEqual({
        a: 2,
        'a after': 0,
        'a before': 0,
        b: 2,
        'b after': 0,
        'b before': 0,
      });
    });
  });

  test('repeatable read loses no update', async () => {
    await users.create({ name: 'a' });
    const read = [gate(), gate()];
    const add = (own) =>
      db.transaction(
        async () => {
          const user = await users.get({ name: 'a' });
          read[own].open();
          await read[1 - own].opened;
          await user.update({ wins: user.wins + 1 });
        },
        { isolation: 'repeatable read', retries: 5 },
      );
    await Promise.all([add(0), add(1)]);
    expect(await users.valuesList('wins')).toEqual([2]);
  });

  test("a column of the server's own enum can be grouped by", async () => {
    const Member = define('Member', {
      fields: { id: field.id(), role: field.string({ sqlType: "enum('user','admin')" }) },
    });
    await db.createTables();
    await Member.objects.bulkCreate([{ role: 'user' }, { role: 'admin' }, { role: 'user' }]);
    expect(await Member.objects.groupBy('role').annotate({ n: count() }).orderBy('role').all()).toEqual([
      { role: 'admin', n: 1 },
      { role: 'user', n: 2 },
    ]);
  });

  test('a statement that would commit the transaction is refused', async () => {
    const error = await rejection(
      db.transaction(async () => {
        await users.create({ name: 'a' });
        await db.raw('truncate table players');
      }),
    );
    expect(error.message).toContain('does not support changing tables inside a transaction');
    expect(await users.count()).toBe(0);
  });
});
