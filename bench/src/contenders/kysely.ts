import { type Generated, Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import type { Author, NewPost, Post } from '../data/rows.js';
import { type Contender, PAGE_SIZE, POOL_SIZE } from './contender.js';
import { nestAuthor, pairWithPosts } from './plain-rows.js';

type StoredPost = Omit<NewPost, 'authorId' | 'createdAt'> & { author_id: number; created_at: Date };

interface Tables {
  authors: Author;
  posts: StoredPost & { id: Generated<number> };
}

// Aliases cost less than Kysely's plugin for camel case, which copies every row.
const POST = [
  'posts.id',
  'author_id as authorId',
  'title',
  'body',
  'views',
  'published',
  'created_at as createdAt',
] as const;

function toStored({ authorId, title, body, views, published, createdAt }: NewPost): StoredPost {
  return { author_id: authorId, title, body, views, published, created_at: createdAt };
}

/** Kysely on its own Postgres dialect, with each query built where it is used. */
export function connect(url: string): Contender {
  const pool = new pg.Pool({ connectionString: url, max: POOL_SIZE, idleTimeoutMillis: 0 });
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });
  const posts = db.selectFrom('posts').select(POST);
  const authors = db.selectFrom('authors').selectAll();
  const getPost = (id: number): Promise<Post | undefined> => posts.where('id', '=', id).executeTakeFirst();
  const between = (first: number, last: number): typeof posts =>
    posts.where('posts.id', '>=', first).where('posts.id', '<=', last);

  return {
    getPost,
    page: (minViews) =>
      posts
        .where('published', '=', true)
        .where('views', '>=', minViews)
        .orderBy('id')
        .limit(PAGE_SIZE)
        .execute(),
    allPosts: () => posts.execute(),
    async postsWithAuthor(first, last) {
      const joined = between(first, last).innerJoin('authors', 'authors.id', 'author_id');
      return (await joined.select(['name', 'email']).execute()).map(nestAuthor);
    },
    async authorsWithPosts(first, last) {
      const found = await authors.where('id', '>=', first).where('id', '<=', last).execute();
      return pairWithPosts(
        found,
        await posts
          .where(
            'author_id',
            'in',
            found.map(({ id }) => id),
          )
          .execute(),
      );
    },
    insertPost: (values) =>
      db.insertInto('posts').values(toStored(values)).returning('id').executeTakeFirst(),
    insertPosts: (rows) => db.insertInto('posts').values(rows.map(toStored)).returning('id').execute(),
    async addView(id) {
      const post = await getPost(id);
      if (post)
        await db
          .updateTable('posts')
          .set({ views: post.views + 1 })
          .where('id', '=', id)
          .execute();
    },
    addViewsAtomically: (ids) =>
      db.transaction().execute(async (tx) => {
        for (const id of ids)
          await tx
            .updateTable('posts')
            .set((row) => ({ views: row('views', '+', 1) }))
            .where('id', '=', id)
            .execute();
      }),
    async resolveAuthors(first, last) {
      const resolve = async (post: Post): Promise<[Post, Author | undefined]> => [
        post,
        await authors.where('id', '=', post.authorId).executeTakeFirst(),
      ];
      return Promise.all((await between(first, last).execute()).map(resolve));
    },
    close: () => db.destroy(),
  };
}
