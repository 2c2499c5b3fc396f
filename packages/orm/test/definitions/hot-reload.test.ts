import { beforeAll, describe, expect, test } from '@jest/globals';
import { defineModel, definePlugin, field } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { relationsOf } from './loosely.js';

describe.each(backends)('$name', (backend) => {
  interface Models {
    Team: ReturnType<typeof loadTeam>;
    Player: ReturnType<typeof loadPlayer>;
  }
  const db = backend.open<Models>({ hotReload: true });
  const Base = defineModel('Base', {
    abstract: true,
    database: db,
    schema: backend.schema('reloaded'),
    fields: { id: field.id() },
  });

  // Each stands for a module that is evaluated again.
  function loadTeam() {
    return defineModel('Team', { extends: Base, fields: { name: field.text() } });
  }
  function loadPlayer(relatedName = 'players') {
    return defineModel('Player', {
      extends: Base,
      fields: {
        team: field.foreignKey('Team', { relatedName: relatedName as 'players' }),
        likes: field.manyToMany('Team', { relatedName: 'fans' }),
      },
    });
  }

  test('a later model replaces an earlier one, and the earlier classes go on working', async () => {
    const [OldTeam, OldPlayer] = [loadTeam(), loadPlayer()];
    await db.createTables();
    const reds = await OldTeam.objects.create({ name: 'Reds' });
    await OldPlayer.objects.create({ team: reds, likes: [reds] });
    expect((await OldPlayer.objects.selectRelated('team').get()).team).toBeInstanceOf(OldTeam);

    const Team = loadTeam();
    expect((await OldPlayer.objects.selectRelated('team').get()).team).toBeInstanceOf(Team);
    const Player = loadPlayer();
    expect([db.models.Team, db.models.Player, relationsOf(Team)]).toEqual([
      Team,
      Player,
      ['players', 'fans'],
    ]);
    const { players, fans } = await Team.objects.selectRelated('players', 'fans').get();
    expect([...players.items, ...fans.items].map((one) => one.constructor)).toEqual([Player, Player]);

    const late = await OldPlayer.objects.create({ team: reds });
    await late.likes.add(reds);
    await reds.players.create({});
    expect([await reds.players.count(), await reds.fans.count()]).toEqual([3, 2]);
    await db.createTables();
  });

  test('the reverse sides of the earlier one go with it', () => {
    const Team = loadTeam();
    loadPlayer('members');
    expect(relationsOf(Team)).toEqual(['members', 'fans']);
    expect('players' in Team.prototype).toBe(false);
  });

  test('a replacement that fails leaves the earlier one in place', async () => {
    const [Team, Player] = [loadTeam(), loadPlayer()];
    const veto = definePlugin({
      name: 'veto',
      created() {
        throw new Error('vetoed');
      },
    });
    for (const name of ['Team', 'Player'])
      expect(() => defineModel(name, { extends: Base, plugins: [veto] })).toThrow('vetoed');
    expect([db.models.Team, db.models.Player, relationsOf(Team)]).toEqual([
      Team,
      Player,
      ['players', 'fans'],
    ]);
    await db.createTables();
    const blues = await Team.objects.create({ name: 'Blues' });
    await blues.fans.create({ team: blues });
    expect(await Player.objects.filter({ likes__name: 'Blues', team__name: 'Blues' }).count()).toBe(1);
  });

  test('a link model never replaces another model', () => {
    const Seat = defineModel('Seat', { abstract: true });
    const fields = { teams: field.manyToMany('Team', { through: Seat, relatedName: false }) };
    defineModel('Stadium', { extends: Base, fields });
    expect(() => defineModel('Arena', { extends: Base, fields })).toThrow('needs the link model Seat');
  });
});

describe.each(backends)('where the classes of two definitions meet, on $name', (backend) => {
  const db = backend.open({ hotReload: true });
  const Author = defineModel('Author', { database: db, fields: { id: field.id() } });
  const fields = {
    id: field.id(),
    title: field.text({ default: '' }),
    author: field.foreignKey(Author, { nullable: true }),
  };
  const loadBook = (extra = {}) => defineModel('Book', { database: db, fields: { ...extra, ...fields } });
  const withPages = { pages: field.integer({ nullable: true }) };

  beforeAll(async () => {
    loadBook(withPages);
    await db.createTables();
  });

  test.each([
    ['the same fields', {}],
    ['a new first field', withPages],
  ])('each takes the instances and queries of the other, after a reload with %s', async (_, extra) => {
    const Earlier = loadBook();
    await Earlier.objects.filter({ id__gt: 0 }).delete();
    const stored = await Earlier.objects.create({ title: 'stored' });
    const Later = loadBook(extra);

    const ann = await Author.objects.create({ books: [new Earlier({ title: 'nested' })] });
    await ann.books.add(stored, new Earlier({ title: 'added' }));
    const made = await ann.books.bulkCreate([new Earlier({ title: 'old' }), new Later({ title: 'new' })]);
    const books = [...made, await Later.objects.get({ id: stored.id })];
    for (const book of books) book.title += '!';
    expect(await Earlier.objects.bulkUpdate(books)).toBe(3);

    const titles = (await ann.books.orderBy('title').all()).map(({ title }) => title);
    expect(titles).toEqual(['added', 'nested', 'new!', 'old!', 'stored!']);
    expect([...books, stored].map((book) => book.changes())).toEqual([{}, {}, {}, {}]);
    expect(
      await Author.objects.filter({ books__in: Earlier.objects.filter({ title: 'old!' }) }).count(),
    ).toBe(1);
    await ann.books.remove(stored);
    expect(await ann.books.count()).toBe(4);
  });
});
