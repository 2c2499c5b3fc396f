import { and, between, eq, getTableColumns, gte, inArray, sql } from 'drizzle-orm';
import { customType, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { drizzle } from 'drizzle-orm/sqlite-proxy';
import type { Post } from '../../data/rows.js';
import { type Contender, PAGE_SIZE } from '../contender.js';
import { pairWithPosts } from '../plain-rows.js';
import { openSqlite } from './driver.js';

const instant = customType<{ data: Date; driverData: string }>({
  dataType: () => 'text',
  toDriver: (date) => date.toISOString(),
  fromDriver: (stored) => new Date(stored),
});

const authors = sqliteTable('authors', {
  id: integer('id').primaryKey(),
  name: text('name').notNull(),
  email: text('email').notNull(),
});

const posts = sqliteTable('posts', {
  id: integer('id').primaryKey(),
  authorId: integer('author_id').notNull(),
  title: text('title').notNull(),
  body: text('body').notNull(),
  views: integer('views').notNull(),
  published: integer('published', { mode: 'boolean' }).notNull(),
  createdAt: instant('created_at').notNull(),
});

/** Drizzle has no driver for this connection, so its proxy does what its SQLite drivers do: prepare, then run. */
export async function connect(url: string): Promise<Contender> {
  const client = await openSqlite(url);
  const db = drizzle(async (statement, params) => {
    const prepared = client.prepare(statement);
    prepared.setReturnArrays(true);
    return { rows: prepared.all(...params) };
  });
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
    close: async () => client.close(),
  };
}
