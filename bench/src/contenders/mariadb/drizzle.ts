import { and, between, eq, getTableColumns, gte, inArray, sql } from 'drizzle-orm';
import { boolean, datetime, int, longtext, mysqlTable } from 'drizzle-orm/mysql-core';
import { drizzle } from 'drizzle-orm/mysql2';
import { createPool } from 'mysql2/promise';
import type { Post } from '../../data/rows.js';
import { type Contender, PAGE_SIZE, POOL_SIZE } from '../contender.js';
import { pairWithPosts } from '../plain-rows.js';

const authors = mysqlTable('authors', {
  id: int('id').primaryKey().autoincrement(),
  name: longtext('name').notNull(),
  email: longtext('email').notNull(),
});

const posts = mysqlTable('posts', {
  id: int('id').primaryKey().autoincrement(),
  authorId: int('author_id').notNull(),
  title: longtext('title').notNull(),
  body: longtext('body').notNull(),
  views: int('views').notNull(),
  published: boolean('published').notNull(),
  createdAt: datetime('created_at', { fsp: 3 }).notNull(),
});

/** Drizzle on mysql2, with each query built where it is used. */
export function connect(url: string): Contender {
  const client = createPool({ uri: url, connectionLimit: POOL_SIZE });
  const db = drizzle(client);
  const getPost = async (id: number): Promise<Post | undefined> =>
    (await db.select().from(posts).where(eq(posts.id, id)))[0];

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
      const found = await db
        .select()
        .from(authors)
        .where(between(authors.id, first, last));
      return pairWithPosts(
        found,
        await db
          .select()
          .from(posts)
          .where(
            inArray(
              posts.authorId,
              found.map(({ id }) => id),
            ),
          ),
      );
    },
    insertPost: async (values) => (await db.insert(posts).values(values).$returningId())[0],
    insertPosts: (rows) => db.insert(posts).values(rows).$returningId(),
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
