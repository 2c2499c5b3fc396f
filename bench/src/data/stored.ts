import { expectPost, expectThat } from './answers.js';
import { newPost, seededPost } from './rows.js';
import type { Tables } from './tables.js';

/** Checks that the rows after the seeded ones are exactly the new posts, the nth under the nth key. */
export async function expectInserted(tables: Tables, seeded: number, keys: readonly number[]): Promise<void> {
  const stored = new Map((await tables.postsAfter(seeded)).map((post) => [post.id, post]));
  expectThat(stored.size === keys.length, `${keys.length} new rows, but found ${stored.size}`);
  for (const [n, id] of keys.entries()) expectPost(stored.get(id), { id, ...newPost(n) });
}

/** Checks that each post gained one view for each time its key is listed, and that no post changed otherwise. */
export async function expectViewed(tables: Tables, seeded: number, keys: readonly number[]): Promise<void> {
  const gained = new Map<number, number>();
  for (const id of keys) gained.set(id, (gained.get(id) ?? 0) + 1);
  const stored = await tables.postsAfter(0);
  expectThat(stored.length === seeded, `${seeded} rows, but found ${stored.length}`);
  for (const post of stored) {
    const wanted = seededPost(post.id);
    wanted.views += gained.get(post.id) ?? 0;
    expectPost(post, wanted);
  }
}
