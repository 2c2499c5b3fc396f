import postgres from 'postgres';
import type { Author, Post } from '../data/rows.js';
import { type BulkContender, POOL_SIZE, type Resolved } from './contender.js';
import { nestAuthor, pairWithPosts } from './plain-rows.js';

/**
 * Hand-written SQL on postgres.js, which prepares every tagged template. The column lists are spelled
 * out each time because a shared fragment would be joined in again on every call.
 */
export function connect(url: string): BulkContender {
  const sql = postgres(url, { max: POOL_SIZE });

  async function getPost(id: number): Promise<Post | undefined> {
    const rows = await sql<Post[]>`
      select id, author_id as "authorId", title, body, views, published, created_at as "createdAt"
      from posts where id = ${id}`;
    return rows[0];
  }

  return {
    getPost,

    page: (minViews) => sql<Post[]>`
      select id, author_id as "authorId", title, body, views, published, created_at as "createdAt"
      from posts where published and views >= ${minViews} order by id limit 20`,

    allPosts: () => sql<Post[]>`
      select id, author_id as "authorId", title, body, views, published, created_at as "createdAt"
      from posts`,

    posts: (first, last) => sql<Post[]>`
      select id, author_id as "authorId", title, body, views, published, created_at as "createdAt"
      from posts where id between ${first} and ${last}`,

    async postsWithAuthor(first, last) {
      const rows = await sql<(Post & Author)[]>`
        select p.id, author_id as "authorId", title, body, views, published, created_at as "createdAt",
          name, email
        from posts p join authors a on a.id = p.author_id
        where p.id between ${first} and ${last}`;
      return rows.map(nestAuthor);
    },

    async authorsWithPosts(first, last) {
      const authors = await sql<Author[]>`
        select id, name, email from authors where id between ${first} and ${last}`;
      const posts = await sql<Post[]>`
        select id, author_id as "authorId", title, body, views, published, created_at as "createdAt"
        from posts where author_id = any(${authors.map(({ id }) => id)})`;
      return pairWithPosts(authors, posts);
    },

    async insertPost({ authorId, title, body, views, published, createdAt }) {
      const rows = await sql<{ id: number }[]>`
        insert into posts (author_id, title, body, views, published, created_at)
        values (${authorId}, ${title}, ${body}, ${views}, ${published}, ${createdAt})
        returning id`;
      return rows[0];
    },

    insertPosts: (rows) => sql<{ id: number }[]>`
      insert into posts (author_id, title, body, views, published, created_at)
      select * from unnest(
        ${rows.map((row) => row.authorId)}::integer[],
        ${rows.map((row) => row.title)}::text[],
        ${rows.map((row) => row.body)}::text[],
        ${rows.map((row) => row.views)}::integer[],
        ${rows.map((row) => row.published)}::boolean[],
        ${rows.map((row) => row.createdAt)}::timestamptz[])
      returning id`,

    async addView(id) {
      const post = await getPost(id);
      if (post) await sql`update posts set views = ${post.views + 1} where id = ${id}`;
    },

    addViewsAtomically: (ids) =>
      sql.begin(async (tx) => {
        for (const id of ids) await tx`update posts set views = views + 1 where id = ${id}`;
      }),

    async resolveAuthors(first, last) {
      const resolve = async (post: Post): Promise<Resolved> => [
        post,
        (await sql<Author[]>`select id, name, email from authors where id = ${post.authorId}`)[0],
      ];
      return Promise.all((await this.posts(first, last)).map(resolve));
    },

    saveViews: (posts) => sql`
      update posts set views = changed.views
      from unnest(${posts.map(({ id }) => id)}::integer[], ${posts.map(({ views }) => views)}::integer[])
        changed (id, views)
      where posts.id = changed.id`,

    close: () => sql.end(),
  };
}
