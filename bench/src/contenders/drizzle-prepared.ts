import { and, between, eq, getTableColumns, gte, sql } from 'drizzle-orm';
import { drizzle, type PostgresJsDatabase } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';
import { type NewPost, times } from '../data/rows.js';
import { type Contender, PAGE_SIZE, POOL_SIZE } from './contender.js';
import * as schema from './drizzle-schema.js';

const { authors, posts } = schema;
const { placeholder } = sql;

type Insert = (rows: readonly NewPost[]) => Promise<{ id: number }[]>;

/** A statement for exactly `count` rows. Its placeholders are numbered, so an array can fill them. */
function prepareInsert(db: PostgresJsDatabase<typeof schema>, count: number): Insert {
  let next = 0;
  const slots = times(count, () => ({
    authorId: placeholder(String(next++)),
    title: placeholder(String(next++)),
    body: placeholder(String(next++)),
    views: placeholder(String(next++)),
    published: placeholder(String(next++)),
    createdAt: placeholder(String(next++)),
  }));
  const statement = db.insert(posts).values(slots).returning({ id: posts.id }).prepare(`insert_${count}`);
  return (rows) => {
    const values: unknown[] = [];
    for (const row of rows)
      values.push(row.authorId, row.title, row.body, row.views, row.published, row.createdAt);
    // Drizzle only looks names up in it, and an array has its indexes for names.
    return statement.execute(values as unknown as Record<string, unknown>);
  };
}

/** Drizzle on postgres.js, with every query built once and prepared by hand. */
export function connect(url: string): Contender {
  const client = postgres(url, { max: POOL_SIZE });
  const db = drizzle(client, { schema });
  const hasKey = eq(posts.id, placeholder('id'));

  const get = db.select().from(posts).where(hasKey).prepare('get');
  const page = db
    .select()
    .from(posts)
    .where(and(eq(posts.published, true), gte(posts.views, placeholder('minViews'))))
    .orderBy(posts.id)
    .limit(PAGE_SIZE)
    .prepare('page');
  const all = db.select().from(posts).prepare('all');
  const withAuthor = db
    .select({ ...getTableColumns(posts), author: authors })
    .from(posts)
    .innerJoin(authors, eq(authors.id, posts.authorId))
    .where(between(posts.id, placeholder('first'), placeholder('last')))
    .prepare('with_author');
  const withPosts = db.query.authors
    .findMany({
      where: between(authors.id, placeholder('first'), placeholder('last')),
      with: { posts: true },
    })
    .prepare('with_posts');
  const setViews = db
    .update(posts)
    .set({ views: sql`${placeholder('views')}` })
    .where(hasKey)
    .prepare('set_views');
  const inRange = db
    .select()
    .from(posts)
    .where(between(posts.id, placeholder('first'), placeholder('last')))
    .prepare('in_range');
  const getAuthor = db
    .select()
    .from(authors)
    .where(eq(authors.id, placeholder('id')))
    .prepare('get_author');
  const insertOne = prepareInsert(db, 1);
  const inserts = new Map<number, Insert>();

  return {
    getPost: async (id) => (await get.execute({ id }))[0],
    page: (minViews) => page.execute({ minViews }),
    allPosts: () => all.execute(),
    postsWithAuthor: (first, last) => withAuthor.execute({ first, last }),
    async authorsWithPosts(first, last) {
      return (await withPosts.execute({ first, last })).map((author) => ({ author, posts: author.posts }));
    },
    insertPost: async (values) => (await insertOne([values]))[0],
    insertPosts(rows) {
      const insert = inserts.get(rows.length) ?? prepareInsert(db, rows.length);
      inserts.set(rows.length, insert);
      return insert(rows);
    },
    async addView(id) {
      const [post] = await get.execute({ id });
      if (post) await setViews.execute({ id, views: post.views + 1 });
    },
    // A prepared query belongs to the session that built it, so a transaction must build its own.
    addViewsAtomically: (ids) =>
      db.transaction(async (tx) => {
        const addView = tx
          .update(posts)
          .set({ views: sql`${posts.views} + 1` })
          .where(hasKey)
          .prepare('add_view');
        for (const id of ids) await addView.execute({ id });
      }),
    async resolveAuthors(first, last) {
      const found = await inRange.execute({ first, last });
      return Promise.all(
        found.map(async (post) => [post, (await getAuthor.execute({ id: post.authorId }))[0]] as const),
      );
    },
    close: () => client.end(),
  };
}
