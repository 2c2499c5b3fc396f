import { createHash } from 'node:crypto';
import { serve } from '../../child.js';
import { type Models, openModels } from '../../contenders/modelsmith-models.js';
import { expectPost, expectThat } from '../../data/answers.js';
import { POSTS, seededPost, times } from '../../data/rows.js';
import { liveBytes } from '../live-bytes.js';

export interface Held {
  readonly heap: number;
  readonly statements: number;
}

type Posts = Models['Post']['objects'];

const EARLY = 10_000;
const SHAPES = 100_000;
const AT_ONCE = 50;
const HUGE = 1_000_000;

// Each holds for every post. The five digits of a shape's number choose five of them, in order.
const FILTERS: readonly ((query: Posts) => Posts)[] = [
  (query) => query.filter({ views__gt: -1 }),
  (query) => query.filter({ views__gte: 0 }),
  (query) => query.filter({ views__lt: HUGE }),
  (query) => query.filter({ views__lte: HUGE }),
  (query) => query.filter({ views__ne: HUGE }),
  (query) => query.filter({ authorId__gt: 0 }),
  (query) => query.filter({ authorId__lt: HUGE }),
  (query) => query.filter({ authorId__ne: HUGE }),
  (query) => query.filter({ title__ne: '' }),
  (query) => query.filter({ body__ne: '' }),
];

/** What the process and the server hold after 10,000 different statements, and after 100,000. */
export async function measure(url: string): Promise<{ early: Held; late: Held }> {
  // Allocated in full now, so that proving the statements different does not count as growth.
  const digests = new BigUint64Array(SHAPES);
  let sent = 0;
  const { db, Post } = openModels(url, {
    // Prepared statements belong to a session, and only that session can count them.
    pool: { max: 1 },
    onQuery({ sql }) {
      if (!sql.includes('pg_prepared_statements'))
        digests[sent++] = createHash('sha256').update(sql).digest().readBigUInt64LE();
    },
  });

  async function ask(shape: number): Promise<void> {
    const id = (shape % POSTS) + 1;
    let query: Posts = Post.objects.filter({ id });
    for (const digit of String(shape).padStart(5, '0')) query = FILTERS[Number(digit)]?.(query) ?? query;
    expectPost(await query.get(), seededPost(id));
  }

  async function heldAfter(from: number, to: number): Promise<Held> {
    for (let first = from; first < to; first += AT_ONCE) {
      await Promise.all(times(AT_ONCE, (index) => ask(first + index)));
    }
    const [row] = await db.raw<{ count: number }>('select count(*)::integer from pg_prepared_statements');
    return { heap: await liveBytes(), statements: row?.count ?? Number.NaN };
  }

  const early = await heldAfter(0, EARLY);
  const late = await heldAfter(EARLY, SHAPES);
  expectThat(sent === SHAPES && new Set(digests).size === SHAPES, `${SHAPES} different statements`);
  await db.close();
  return { early, late };
}

serve({ measure });
