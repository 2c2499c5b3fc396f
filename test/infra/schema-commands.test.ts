import { expect, test } from '@jest/globals';
import { adopt, NO_DRIFT } from '../../packages/orm/test/cli/adoption.js';
import { Project } from '../../packages/orm/test/cli/project.js';
import { scratchServer } from '../../packages/orm/test/cli/scratch-server.js';
import { eventually } from '../support/eventually.js';

const database = scratchServer();
const TABLE =
  'create table bees (id serial primary key, trips integer check (trips > 0)); create index on bees (abs(trips))';

test.each([
  ['adopt', /(Reading|Dumping) the schema.* \(\d+ s\)/],
  ['inspect', /Reading the schema \(\d+ s\)/],
  ['migrate drift', /Reading the schema \(\d+ s\)/],
  ['migrate up', /Applying 2_more \.\.\. .*statement 2 of 2 \(\d+ s\)/],
])('on a terminal, %s shows its progress and says that it waits for a lock', async (command, progress) => {
  const scratch = await database(TABLE);
  const project = command.startsWith('migrate') ? await adopt(scratch) : new Project(scratch.url);
  if (command === 'migrate up')
    project.write('migrations/2_more.sql', 'select 1; alter table bees add name text');

  let output = '';
  const { running } = await scratch.db.transaction(async () => {
    const [{ pid }] = await scratch.db.raw('lock table bees; select pg_backend_pid() as pid');
    const started = project.runOnTerminal(command, (text) => {
      output += text;
    });
    await eventually(async () => expect(output).toContain(`Waiting for a lock that process ${pid} holds.`));
    return { running: started };
  });
  expect(await running).toMatchObject({ code: 0, stdout: expect.stringMatching(progress) });
});

// The blocks that Postgres reads do not vary with the machine's load, as time does.
test('the work of adopt and drift grows in line with the tables, from 50 to 500', async () => {
  const blocksFor = async (count: number): Promise<number> => {
    const tables = Array.from(
      { length: count },
      (
        _,
        at,
      ) => `create table t${at} (id serial primary key, name varchar(9) unique check (name <> ''), up integer references t${at >> 1});
        create index on t${at} (lower(name));`,
    );
    const scratch = await database(tables.join('\n'));
    const read = async (): Promise<number> => {
      // A connection reports its counts as it ends.
      const others =
        'select from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()';
      await eventually(async () => expect(await scratch.db.raw(others)).toHaveLength(0));
      const [{ blocks }] = await scratch.db.raw(
        'select blks_hit + blks_read as blocks from pg_stat_database where datname = current_database()',
      );
      return Number(blocks);
    };
    const before = await read();
    const project = await adopt(scratch);
    expect(await project.run('migrate drift')).toEqual(NO_DRIFT);
    return (await read()) - before;
  };
  expect((await blocksFor(500)) / (await blocksFor(50))).toBeLessThan(15);
});
