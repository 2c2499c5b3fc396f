import { serve } from '../../child.js';
import type { BulkContender } from '../../contenders/contender.js';
import { Answers, expectThat } from '../../data/answers.js';
import { PostgresTables } from '../../data/postgres-tables.js';
import { newPost, POSTS_PER_AUTHOR, times } from '../../data/rows.js';
import { expectInserted, expectViewed } from '../../data/stored.js';
import { type BulkContenderName, connectBulk } from '../bulk-contender.js';

/** Work on the posts `first` to `last`, of which only the part given to `timed` counts. */
interface Task {
  run(first: number, last: number, step: Step): Promise<void>;
  checkStored?: typeof expectInserted;
}

interface Step {
  readonly contender: BulkContender;
  readonly answers: Answers;
  readonly written: number[];
  timed<T>(work: () => PromiseLike<T>): Promise<T>;
}

const TASKS: Record<string, Task> = {
  Loading: {
    async run(first, last, { contender, answers, timed }) {
      answers.expectPosts(await timed(() => contender.posts(first, last)), first, last);
    },
  },
  Joining: {
    async run(first, last, { contender, answers, timed }) {
      answers.expectPostsWithAuthor(await timed(() => contender.postsWithAuthor(first, last)), first, last);
    },
  },
  Prefetching: {
    async run(first, last, { contender, answers, timed }) {
      const [from, to] = [Math.ceil(first / POSTS_PER_AUTHOR), last / POSTS_PER_AUTHOR];
      answers.expectAuthorsWithPosts(await timed(() => contender.authorsWithPosts(from, to)), from, to);
    },
  },
  'Bulk insert': {
    async run(first, last, { contender, written, timed }) {
      const rows = times(last - first + 1, (index) => newPost(first - 1 + index));
      for (const { id } of await timed(() => contender.insertPosts(rows))) written.push(id);
    },
    checkStored: (tables, seeded, written) => {
      expectThat(written.length === seeded, 'a key for each row');
      return expectInserted(tables, seeded, written);
    },
  },
  'Bulk update': {
    async run(first, last, { contender, timed }) {
      const posts = await contender.posts(first, last);
      for (const post of posts) post.views += 1;
      await timed(() => contender.saveViews(posts));
    },
    checkStored: (tables, seeded) =>
      expectViewed(
        tables,
        seeded,
        times(seeded, (index) => index + 1),
      ),
  },
};

/** For each task and round: the time for all the rows in one call, over the time for the same rows in ten. */
export async function measure(
  name: BulkContenderName,
  url: string,
  rows: number,
  rounds: number,
): Promise<Record<string, number[]>> {
  const contender = await connectBulk(name, url);
  const tables = new PostgresTables(url);
  const answers = new Answers(rows);

  async function pass(
    task: Task,
    size: number,
    total: number,
  ): Promise<{ milliseconds: number; written: number[] }> {
    const written: number[] = [];
    let milliseconds = 0;
    async function timed<T>(work: () => PromiseLike<T>): Promise<T> {
      const start = performance.now();
      const result = await work();
      milliseconds += performance.now() - start;
      return result;
    }
    for (let last = size; last <= total; last += size) {
      await task.run(last - size + 1, last, { contender, answers, written, timed });
    }
    return { milliseconds, written };
  }

  async function time(task: Task, size: number): Promise<number> {
    const { milliseconds, written } = await pass(task, size, rows);
    if (task.checkStored) {
      await task.checkStored(tables, rows, written);
      await tables.fill(rows);
    }
    return milliseconds;
  }

  const ratios: Record<string, number[]> = {};
  const small = rows / 10;
  for (const [title, task] of Object.entries(TASKS)) {
    // Cold code would slow whichever size came first.
    await pass(task, small, 2 * small);
    if (task.checkStored) await tables.fill(rows);
    const found: number[] = [];
    for (let round = 0; round < rounds; round++) {
      const smallFirst = round % 2 === 0;
      const first = await time(task, smallFirst ? small : rows);
      const second = await time(task, smallFirst ? rows : small);
      found.push(smallFirst ? second / first : first / second);
    }
    ratios[title] = found;
  }
  await Promise.all([contender.close(), tables.close()]);
  return ratios;
}

serve({ measure });
