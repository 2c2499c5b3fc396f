import { defineModel, descendantsOf, field, or } from 'modelsmith';
import { serve } from '../../child.js';
import { openModels } from '../../contenders/modelsmith-models.js';
import { expectThat } from '../../data/answers.js';
import { times } from '../../data/rows.js';

const FACTOR = 4;
const CHAIN = 40_000;
const FEW = 50;

interface Task {
  /** The smaller of the two sizes. */
  readonly size: number;
  /** Whether the answer was right. */
  run(size: number): Promise<boolean>;
}

/** For each task and round: the time for each part of a large query, over that for one of a quarter its size. */
export async function measure(url: string, rounds: number): Promise<Record<string, number[]>> {
  const { db, Author } = openModels(url);
  const Link = defineModel('ChainLink', {
    database: db,
    fields: { id: field.id(), parent: field.foreignKey('self', { nullable: true }) },
  });
  await db.createTables();
  await db.raw(
    `insert into chain_links select n, nullif(n - 1, 0) from generate_series(1, ${CHAIN}) n; analyze chain_links`,
  );

  const few = Author.objects.filter({ id__lte: FEW });
  const countAfter = (steps: number, step: (query: typeof few, at: number) => typeof few): Promise<number> =>
    times(steps, (at) => at)
      .reduce(step, few)
      .count();
  const tasks: Record<string, Task> = {
    'Parts of an `or` over a to-many relation': {
      size: 1000,
      run: async (size) =>
        (await few.filter(or(...times(size, (at) => ({ posts__views: at })))).count()) === FEW,
    },
    'Filters over a to-many relation': {
      size: 50,
      run: async (size) =>
        (await countAfter(size, (query, at) => query.filter({ posts__views__gte: -at }))) === FEW,
    },
    'Levels of nested subqueries': {
      size: 20,
      run: async (size) => (await countAfter(size, (query) => few.filter({ id__in: query }))) === FEW,
    },
    'Rows of a tree': {
      size: CHAIN / FACTOR - 1,
      run: async (size) =>
        (await Link.objects.filter(descendantsOf('parent', CHAIN - size)).count()) === size,
    },
  };

  async function time(task: Task, size: number): Promise<number> {
    const start = performance.now();
    expectThat(await task.run(size), 'the right count');
    return (performance.now() - start) / size;
  }

  const ratios: Record<string, number[]> = {};
  for (const [title, task] of Object.entries(tasks)) {
    const found: number[] = [];
    // The first round warms up.
    for (let round = 0; round <= rounds; round++)
      found.push((await time(task, FACTOR * task.size)) / (await time(task, task.size)));
    ratios[title] = found.slice(1);
  }
  await db.raw('drop table chain_links');
  await db.close();
  return ratios;
}

serve({ measure });
