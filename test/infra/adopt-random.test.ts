// A random schema in plain SQL is adopted, its models are changed at random, and it is migrated.
// ADOPT_SEEDS=11-40 runs other seeds.
import { expect, test } from '@jest/globals';
import { adopt, expectInStep, up } from '../../packages/orm/test/cli/adoption.js';
import { SUCCESS } from '../../packages/orm/test/cli/project.js';
import { type Scratch, scratchServer } from '../../packages/orm/test/cli/scratch-server.js';
import { changeModels } from './adoption/random-changes.js';
import { Dice, randomSchema } from './adoption/random-schema.js';

const database = scratchServer();
const [first = 1, last = first] = (process.env.ADOPT_SEEDS ?? '1-10').split('-').map(Number);

/** Every stored value, under `table.column`, with the tables and columns named as they were at first. */
async function valuesOf(
  { db }: Scratch,
  formerName: (table: string, column: string) => string,
): Promise<Record<string, unknown[]>> {
  const columns = await db.raw<{
    table: string;
    name: string;
    column: string;
    identifier: string;
    type: string;
  }>(`
    select attrelid::regclass::text as table, relname as name, attname as column, quote_ident(attname) as identifier,
      atttypid::regtype::text as type
    from pg_attribute join pg_class c on c.oid = attrelid
    where relkind = 'r' and c.oid >= 16384 and relname <> 'modelsmith_migrations' and attnum > 0 and not attisdropped`);
  const values: Record<string, unknown[]> = {};
  for (const { table, name, column, identifier, type } of columns) {
    const value = type.startsWith('timestamp') ? `extract(epoch from ${identifier})` : identifier;
    const rows = await db.raw<{ text: string }>(
      `select ${value}::text as text from ${table} order by ordinal`,
    );
    values[formerName(name, column)] = rows.map(({ text }) => text);
  }
  return values;
}

/** The clauses that no change touches, for each constraint and index that still has its name. */
async function clausesOf({ db }: Scratch): Promise<Record<string, string>> {
  const rows = await db.raw<{ name: string; clauses: string }>(`
    select conname as name, concat(confupdtype, confmatchtype, condeferrable, condeferred, convalidated) as clauses
    from pg_constraint where oid >= 16384 and contype <> 'n'
    union all select relname, concat(indisunique, indoption, indnatts, indnullsnotdistinct, indpred is null, reloptions)
    from pg_index join pg_class c on c.oid = indexrelid where c.oid >= 16384 and relname !~ '^pg_toast'`);
  return Object.fromEntries(rows.map(({ name, clauses }) => [name, clauses]).sort());
}

test.each(Array.from({ length: last - first + 1 }, (_, at) => first + at))('seed %i', async (seed) => {
  const dice = new Dice(seed);
  const original = await database(randomSchema(dice));
  const project = await adopt(original);
  const rebuilt = await database();
  await expectInStep(project, original, rebuilt);

  for (const round of [1, 2]) {
    const [values, clauses] = [
      await valuesOf(original, (table, column) => `${table}.${column}`),
      await clausesOf(original),
    ];
    const { source, renames, dropped, formerName } = changeModels(project.read('models.ts'), dice, round);
    const flags = [
      ...renames.flatMap((rename) => ['--rename', rename]),
      ...(dropped > 0 ? ['--allow-drop'] : []),
    ];
    const made = await project
      .write('models.ts', source)
      .run(['migrate', 'make', `round_${round}`, ...flags]);
    expect(made).toMatchObject(SUCCESS);
    expect(made.stdout.match(/can lose data/g) ?? []).toHaveLength(dropped);
    await up(project, original);

    const after = await valuesOf(original, formerName);
    const surviving = Object.entries(values).filter(([name]) => name in after);
    expect(surviving).toHaveLength(Object.keys(values).length - dropped);
    expect(after).toMatchObject(Object.fromEntries(surviving));
    const now = await clausesOf(original);
    expect(now).toMatchObject(Object.fromEntries(Object.entries(clauses).filter(([name]) => name in now)));
    await expectInStep(project, original, rebuilt);
  }
});
