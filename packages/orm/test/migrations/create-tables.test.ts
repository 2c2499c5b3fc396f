import { beforeEach, describe, expect, test } from '@jest/globals';
import { createDatabase, DatabaseError, defineModel, field, sql } from 'modelsmith';
import { backends, sharedBackends } from '../../../../test/support/backends.js';
import { dropEverything, tablesIn } from '../../../../test/support/vendor-sql.js';
import { catalogOf } from './catalog.js';

function defineLeague(database: ReturnType<typeof createDatabase>, schema: string | undefined) {
  const Team = defineModel('Team', {
    database,
    schema,
    fields: { id: field.id(), captain: field.foreignKey('Player', { nullable: true, relatedName: false }) },
  });
  const Player = defineModel('Player', {
    database,
    fields: {
      id: field.id(),
      team: field.foreignKey(Team, { nullable: true }),
      data: field.json(),
      level: field.integer({ default: 3 }),
      active: field.boolean(),
      score: field.bigInteger(),
      photo: field.binary(),
      joinedAt: field.dateTime({ withTimezone: false }),
      days: field.array(field.date()),
    },
  });
  return Player;
}

describe.each(backends)('tables on $name', (backend) => {
  const db = backend.open();
  const Player = defineLeague(db, backend.schema('league'));
  const teams = backend.supports('schema') ? 'league.teams' : 'teams';
  const everything = () => (backend.dialect === 'postgres' ? catalogOf(db) : tablesIn(backend, db));

  beforeEach(() => dropEverything(backend, db, 'league'));

  test('a second call creates only what is missing', async () => {
    await db.createTables();
    const whole = await everything();
    await db.raw(`insert into ${teams} (captain_id) values (null)`);
    await db.createTables();
    expect(await everything()).toEqual(whole);

    await db.raw(
      backend.pick({
        mysql: 'set foreign_key_checks = 0; drop table players; set foreign_key_checks = 1',
        postgres: 'drop table players cascade',
        sqlite: 'drop table players',
      }),
    );
    await db.createTables();
    expect(await Player.objects.count()).toBe(0);
    expect(await db.raw(`select id from ${teams}`)).toEqual([{ id: 1 }]);
  });

  backend.testWith('ddlInTransaction')('a failure creates nothing', async () => {
    await db.raw('create table theirs (n integer); create index players on theirs (n)');
    const before = await everything();
    await expect(db.createTables()).rejects.toBeInstanceOf(DatabaseError);
    expect(await everything()).toEqual(before);
  });

  test("dropping leaves other people's objects alone", async () => {
    await db.raw('create table theirs (n integer)');
    const theirs = await everything();
    await db.createTables();
    await db.raw('create view roster as select id from players');
    await expect(db.dropTables()).rejects.toThrow(
      backend.pick({ postgres: /other objects depend/, other: /roster/ }),
    );
    expect(await db.raw(`select id from ${teams}`)).toEqual([]);

    await db.raw('drop view roster');
    await db.dropTables();
    await db.dropTables();
    expect(await everything()).toEqual(theirs);
  });

  test("the drizzle table holds the fields' values", async () => {
    await db.createTables();
    const values = {
      active: false,
      score: 2n ** 60n,
      photo: new Uint8Array([0, 255]),
      joinedAt: new Date('2024-03-10T01:02:03.004Z'),
      days: ['2024-03-10'],
    };
    const documents = ['123', 123, 'null', ['a'], { k: true }];
    await db.drizzle.insert(Player.table).values(documents.map((data) => ({ ...values, data })));
    const expected = documents.map((data, at) => ({ ...values, data, id: at + 1, teamId: null, level: 3 }));
    expect(await db.drizzle.select().from(Player.table).orderBy(sql`id`)).toEqual(expected);
    expect(await Player.objects.orderBy('id').values()).toEqual(expected);
  });
});

describe.each(sharedBackends)('tables that clients share on $name', (backend) => {
  const url = backend.url();

  test('several clients may create them at once', async () => {
    const clients = [1, 2, 3, 4].map(() => createDatabase(url));
    try {
      const models = clients.map((client) => defineLeague(client, backend.schema('league')));
      await Promise.all(clients.map((client) => client.createTables()));
      expect(await Promise.all(models.map((Player) => Player.objects.count()))).toEqual([0, 0, 0, 0]);
    } finally {
      await Promise.all(clients.map((client) => client.close()));
    }
  });
});
