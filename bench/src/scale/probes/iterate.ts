import { getHeapStatistics } from 'node:v8';
import { serve } from '../../child.js';
import { openModels } from '../../contenders/modelsmith-models.js';
import { expectPost, expectThat } from '../../data/answers.js';
import { seededPost } from '../../data/rows.js';

const ROWS_BETWEEN_READINGS = 250;

/** Walks the whole table, and gives the most heap that it saw in use, garbage included. */
export async function measure(url: string, rows: number): Promise<number> {
  const { db, Post } = openModels(url);
  let seen = 0;
  let peak = 0;
  for await (const post of Post.objects.orderBy('id').iterate()) {
    expectPost(post, seededPost(++seen));
    if (seen % ROWS_BETWEEN_READINGS === 0) peak = Math.max(peak, getHeapStatistics().used_heap_size);
  }
  expectThat(seen === rows, `${rows} rows, but got ${seen}`);
  await db.close();
  return peak;
}

serve({ measure });
