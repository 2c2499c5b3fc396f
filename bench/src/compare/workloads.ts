import { type Contender, PAGE_SIZE } from '../contenders/contender.js';
import { type Answers, expectPost, expectThat } from '../data/answers.js';
import { AUTHORS, newPost, POSTS, times } from '../data/rows.js';
import { expectInserted, expectViewed } from '../data/stored.js';
import type { Tables } from '../data/tables.js';

/** One kind of operation. Only `run` is timed, and the nth input is the same for every contender. */
export interface Workload<Input = unknown, Answer = unknown> {
  readonly title: string;
  /** How many untimed operations start a turn, to wake the process and renew the server's plans. */
  readonly leadIn: number;
  /** Whether a single operation changes the tables so much that the next needs fresh ones. */
  readonly spoilsTables?: boolean;
  /** Whether it stands apart from the nine basic workloads, whose mean is the headline figure. */
  readonly isFurther?: boolean;
  input(n: number): Input;
  run(contender: Contender, input: Input): PromiseLike<Answer>;
  /** Throws on a wrong answer. A write adds the keys of its rows to `written`. */
  check(answer: Answer, input: Input, context: { answers: Answers; written: number[] }): void;
  /** For writes: checks from another connection what the tables hold afterwards. */
  checkStored?(tables: Tables, seeded: number, written: readonly number[]): Promise<void>;
}

function workload<Input, Answer>(definition: Workload<Input, Answer>): Workload {
  return definition;
}

// A prime stride visits every post once before it repeats one.
function scatteredKey(n: number): number {
  return ((n * 7919) % POSTS) + 1;
}

function keyRange(n: number, size: number, total: number): { first: number; last: number } {
  const first = ((n * size) % total) + 1;
  return { first, last: first + size - 1 };
}

export const WORKLOADS = {
  get: workload({
    title: 'Get by key',
    leadIn: 20,
    input: scatteredKey,
    run: (contender, id) => contender.getPost(id),
    check: (post, id, { answers }) => expectPost(post, answers.posts[id - 1]),
  }),

  concurrent: workload({
    title: '32 gets at once',
    leadIn: 3,
    input: (n) => times(32, (index) => scatteredKey(n * 32 + index)),
    run: (contender, ids) => Promise.all(ids.map((id) => contender.getPost(id))),
    check(posts, ids, { answers }) {
      for (const [index, id] of ids.entries()) expectPost(posts[index], answers.posts[id - 1]);
    },
  }),

  page: workload({
    title: 'Filtered page of 20',
    leadIn: 20,
    input: (n) => (n * 7) % 500,
    run: (contender, minViews) => contender.page(minViews),
    check(posts, minViews, { answers }) {
      expectThat(posts.length === PAGE_SIZE, 'a full page');
      let at = 0;
      for (const wanted of answers.posts) {
        if (wanted.published && wanted.views >= minViews) expectPost(posts[at++], wanted);
        if (at === PAGE_SIZE) break;
      }
    },
  }),

  all: workload({
    title: 'All 10,000 posts',
    leadIn: 0,
    input: () => undefined,
    run: (contender) => contender.allPosts(),
    check: (posts, _, { answers }) => answers.expectPosts(posts, 1, POSTS),
  }),

  join: workload({
    title: '1,000 posts with their author',
    leadIn: 1,
    input: (n) => keyRange(n, 1000, POSTS),
    run: (contender, { first, last }) => contender.postsWithAuthor(first, last),
    check: (posts, { first, last }, { answers }) => answers.expectPostsWithAuthor(posts, first, last),
  }),

  prefetch: workload({
    title: '100 authors with 10 posts each',
    leadIn: 1,
    input: (n) => keyRange(n, 100, AUTHORS),
    run: (contender, { first, last }) => contender.authorsWithPosts(first, last),
    check: (pairs, { first, last }, { answers }) => answers.expectAuthorsWithPosts(pairs, first, last),
  }),

  insert: workload({
    title: 'Insert one',
    leadIn: 20,
    input: newPost,
    run: (contender, values) => contender.insertPost(values),
    check(post, _, { written }) {
      expectThat(post !== undefined, 'the new key');
      written.push(post.id);
    },
    checkStored: expectInserted,
  }),

  bulk: workload({
    title: 'Insert 5,000',
    leadIn: 0,
    spoilsTables: true,
    input: () => times(5000, newPost),
    run: (contender, rows) => contender.insertPosts(rows),
    check(posts, rows, { written }) {
      expectThat(posts.length === rows.length, 'a key for each row');
      for (const { id } of posts) written.push(id);
    },
    checkStored: expectInserted,
  }),

  save: workload({
    title: 'Load, change and save one',
    leadIn: 20,
    input: scatteredKey,
    run: (contender, id) => contender.addView(id),
    check: (_, id, { written }) => written.push(id),
    checkStored: expectViewed,
  }),

  transaction: workload({
    title: 'A transaction of two updates',
    isFurther: true,
    leadIn: 20,
    input: (n) => [scatteredKey(2 * n), scatteredKey(2 * n + 1)],
    run: (contender, ids) => contender.addViewsAtomically(ids),
    check: (_, ids, { written }) => written.push(...ids),
    checkStored: expectViewed,
  }),

  resolvers: workload({
    title: '100 posts that each load their author',
    isFurther: true,
    leadIn: 2,
    input: (n) => keyRange(n, 100, POSTS),
    run: (contender, { first, last }) => contender.resolveAuthors(first, last),
    check: (pairs, { first, last }, { answers }) => answers.expectResolved(pairs, first, last),
  }),
};

export type WorkloadName = keyof typeof WORKLOADS;
