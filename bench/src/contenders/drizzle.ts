import { and, between, eq, getTableColumns, gte, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';
import type { Post } from '../data/rows.js';
import { type Contender, PAGE_SIZE, POOL_SIZE } from './contender.js';
import * as schema from './drizzle-schema.js';

const { authors, posts } = schema;

/** Drizzle on postgres.js, with each query built where it is used. */
export function connect(url: string): Contender {
  const client = postgres(url, { max: POOL_SIZE });
  const db = drizzle(client, { schema });

  async function getPost(id: number): Promise<Post | undefined> {
    return (await db.select().from(posts).where(eq(posts.id, id)))[0];
  }

  return {
    getPost,
    page: (minViews) =>
      db
        .select()
        .from(posts)
        .where(and(eq(posts.published, true), gte(posts.views, minViews)))
        .orderBy(posts.id)
        .limit(PAGE_SIZE),
    allPosts: () => db.select().from(posts),
    postsWithAuthor: (first, last) =>
      db
        .select({ ...getTableColumns(posts), author: authors })
        .from(posts)
        .innerJoin(authors, eq(authors.id, posts.authorId))
        .where(between(posts.id, first, last)),
    async authorsWithPosts(first, last) {
      const found = await db.query.authors.findMany({
        where: between(authors.id, first, last),
        with: { posts: true },
      });
      return found.map((author) => ({ author, posts: author.posts }));
    },
    insertPost: async (values) => (await db.insert(posts).values(values).returning({ id: posts.id }))[0],
    insertPosts: (rows) => db.insert(posts).values(rows).returning({ id: posts.id }),
    async addView(id) {
      const post = await getPost(id);
      if (post)
        await db
          .update(posts)
          .set({ views: post.views + 1 })
          .where(eq(posts.id, id));
    },
    addViewsAtomically: (ids) =>
      db.transaction(async (tx) => {
        for (const id of ids)
          await tx
            .update(posts)
            .set({ views: sql`${posts.views} + 1` })
            .where(eq(posts.id, id));
      }),
    async resolveAuthors(first, last) {
      const found = await db
        .select()
        .from(posts)
        .where(between(posts.id, first, last));
      return Promise.all(
        found.map(
          async (post) =>
            [post, (await db.select().from(authors).where(eq(authors.id, post.authorId)))[0]] as const,
        ),
      );
    },
    close: () => client.end(),
  };
}
