import { serve } from '../../child.js';
import { Answers } from '../../data/answers.js';
import { type BulkContenderName, connectBulk } from '../bulk-contender.js';
import { liveBytes } from '../live-bytes.js';

/** The bytes that one loaded post keeps alive, its strings and its Date included. */
export async function measure(name: BulkContenderName, url: string, rows: number): Promise<number> {
  const contender = await connectBulk(name, url);
  // Connecting and compiling are not a row's cost.
  await contender.posts(1, 100);
  const before = await liveBytes();
  const posts = await contender.posts(1, rows);
  const after = await liveBytes();
  new Answers(rows).expectPosts(posts, 1, rows);
  await contender.close();
  return (after - before) / rows;
}

serve({ measure });
