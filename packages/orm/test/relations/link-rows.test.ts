import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import {
  count,
  createModelFactory,
  F,
  ForeignKeyViolationError,
  field,
  NoMatchError,
  SoftDeletable,
  unique,
  ValidationError,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import type { Loose } from '../writing/paths.js';

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  const define: Loose = createModelFactory({ database: db });
  const id = field.id();
  const User = define('User', {
    extends: SoftDeletable,
    orderBy: 'id',
    defaultScope: (query: Loose) => query.filter({ active: true }),
    fields: {
      id,
      active: field.boolean({ default: true }),
      home: field.foreignKey('Team', { nullable: true, relatedName: 'locals', onDelete: 'setNull' }),
      friends: field.manyToMany('self', { through: 'Friendship', relatedName: 'fans' }),
    },
  });
  const Standing = define('Standing', {
    abstract: true,
    extends: SoftDeletable,
    fields: { level: field.integer({ default: 1 }) },
  });
  const through = (name: string | object, relatedName: string) =>
    field.manyToMany(User, { through: name as string, relatedName });
  const Team = define('Team', {
    fields: {
      id,
      plain: field.manyToMany(User, { relatedName: 'plain' }),
      generated: through(Standing, 'generated'),
      total: through('Total', 'total'),
      partial: through('Partial', 'partial'),
      loose: through('Loose', 'loose'),
      flagged: through('Flagged', 'flagged'),
    },
  });
  const key = (target: unknown) =>
    field.foreignKey(target as string, { relatedName: false, onDelete: 'cascade' });
  const fields = { id, team: key(Team), user: key(User) };
  define('Total', { extends: Standing, fields, constraints: [unique('team', 'user')] });
  define('Partial', {
    extends: Standing,
    fields,
    constraints: [unique('team', 'user', { where: 'deleted_at is null' })],
  });
  define('Loose', { extends: Standing, fields });
  define('Flagged', {
    fields: { ...fields, level: field.integer({ default: 1 }), gone: field.boolean({ default: false }) },
    constraints: [unique('team', 'user')],
    defaultScope: (query: Loose) => query.filter({ gone: false }),
    deletion: {
      instance: (link: Loose) => link.update({ gone: true }),
      query: (links: Loose) => links.update({ gone: true }, { all: true }),
    },
  });
  const Friendship = define('Friendship', { fields: { id, from: key(User), to: key(User) } });
  let [team, user]: Loose[] = [];
  beforeAll(() => db.createTables());
  beforeEach(async () => {
    for (const table of ['teams', 'users']) await db.raw(`delete from ${table}`);
    [team, user] = [await Team.objects.create({}), await User.objects.create({})];
  });

  describe.each([
    ['generated', 1],
    ['total', 1],
    ['flagged', 1],
    ['partial', 2],
    ['loose', 2],
  ])('a %s link that can be soft-deleted', (name, rowsKept) => {
    const links = (): Loose => Team.meta.relations[name].through.objects;

    test('links nothing once it is, by any route', async () => {
      await team[name].add(user);
      await links().delete({ all: true });
      expect({
        forward: await team[name].count(),
        backward: await user[name].count(),
        filtered: await Team.objects.filter({ [name]: user }).count(),
        counted: (await Team.objects.annotate({ n: count(name) }).get()).n,
        joined: (await Team.objects.selectRelated(name).get())[name].items.length,
        prefetched: (await Team.objects.prefetchRelated(name).get())[name].items.length,
      }).toEqual({ forward: 0, backward: 0, filtered: 0, counted: 0, joined: 0, prefetched: 0 });
    });

    test('is kept by remove, and added again as a new link', async () => {
      await team[name].add(user, { through: { level: 9 } });
      await team[name].remove(user);
      expect(await links().unscoped().count()).toBe(1);
      await user[name].add(team.id);
      expect(await team[name].valuesList('through__level')).toEqual([1]);
      expect(await links().unscoped().count()).toBe(rowsKept);
    });

    test('is stored once when it is added from both ends at once', async () => {
      for (let round = 0; round < 3; round++) {
        await Promise.all([team[name].add(user), user[name].add(team), team[name].set([user.id])]);
        expect(await links().count()).toBe(1);
        await team[name].clear();
      }
    });
  });

  test('a pair within one model is stored once too, and the two directions do not deadlock', async () => {
    const other = await User.objects.create({});
    for (let round = 0; round < 3; round++) {
      await Promise.all([
        user.friends.add(other),
        other.fans.add(user),
        other.friends.add(user),
        user.fans.add(other),
      ]);
      expect(await Friendship.objects.delete({ all: true })).toBe(2);
    }
  });

  test('an existing link can be computed', async () => {
    await team.total.add(user);
    await team.total.add(user, { through: { level: F('level').add(2) } });
    expect(await team.total.valuesList('through__level')).toEqual([3]);
  });

  test.each([{ active: false }, { deletedAt: new Date() }])(
    'a key does not find a row that is hidden by %j',
    async (hiding) => {
      await user.update(hiding);
      await expect(team.plain.add(user.id)).rejects.toThrow(ForeignKeyViolationError);
      await expect(team.locals.set([user.id])).rejects.toThrow(NoMatchError);
      await expect(Team.objects.create({ plain: [user.id] })).rejects.toThrow(ForeignKeyViolationError);
      expect(await Team.objects.count()).toBe(1);

      await team.plain.add(user);
      await team.plain.set([user.id]);
      await team.plain.remove(user.id);
      expect(await team.plain.unscoped().count()).toBe('deletedAt' in hiding ? 0 : 1);
    },
  );

  test('create, bulkCreate and the first save take keys, beside instances and values', async () => {
    const other = await User.objects.create({});
    const plain = [user.id, String(user.id), other, {}];
    const made = [
      await Team.objects.create({ plain }),
      ...(await Team.objects.bulkCreate([{ plain }])),
      await new Team({ plain }).save(),
    ];
    for (const one of made)
      expect(await one.plain.valuesList('id')).toEqual([user.id, other.id, expect.any(Number)]);
    expect(() => new Team({ plain: ['seven'] })).toThrow(ValidationError);
    await expect(Team.objects.create({ plain: [-1] })).rejects.toThrow(ForeignKeyViolationError);
  });

  test.each(['add', 'set'] as const)(
    '%s stores the nested values of a new child, or nothing',
    async (call) => {
      const home = await Team.objects.create({});
      const join = (...users: InstanceType<typeof User>[]) =>
        call === 'add' ? home.locals.add(...users) : home.locals.set(users);
      const [good, bad] = [new User({ friends: [user.id] }), new User({ friends: [-1] })];
      await expect(join(good, bad)).rejects.toThrow(ForeignKeyViolationError);
      expect([good.homeId, await home.locals.count()]).toEqual([null, 0]);
      await join(good, new User({}));
      expect(await home.locals.orderBy('friends').values('friends')).toEqual([
        { friends: user.id },
        { friends: null },
      ]);
    },
  );

  test('the first save stores a nested target, also after a rollback', async () => {
    const local = new User({ home: {}, friends: [user] });
    await db.transaction(() => local.save(), { rollback: true });
    await local.save();
    expect(await User.objects.filter({ home__isnull: false, friends: user }).valuesList('id')).toEqual([
      local.id,
    ]);
  });
});
