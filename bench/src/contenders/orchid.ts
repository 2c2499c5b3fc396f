import { createBaseTable } from 'orchid-orm';
import { orchidORM } from 'orchid-orm/node-postgres';
import { type Contender, PAGE_SIZE, POOL_SIZE } from './contender.js';

const BaseTable = createBaseTable({ snakeCase: true });

class AuthorTable extends BaseTable {
  override readonly table = 'authors';
  override columns = this.setColumns((t) => ({
    id: t.identity().primaryKey(),
    name: t.text(),
    email: t.text(),
  }));
  relations = { posts: this.hasMany(() => PostTable, { columns: ['id'], references: ['authorId'] }) };
}

class PostTable extends BaseTable {
  override readonly table = 'posts';
  override columns = this.setColumns((t) => ({
    id: t.identity().primaryKey(),
    authorId: t.integer(),
    title: t.text(),
    body: t.text(),
    views: t.integer(),
    published: t.boolean(),
    createdAt: t.timestamp(3).asDate(),
  }));
  relations = {
    author: this.belongsTo(() => AuthorTable, { required: true, columns: ['authorId'], references: ['id'] }),
  };
}

/** Orchid ORM on `pg`, with each query built where it is used. */
export function connect(url: string): Contender {
  const db = orchidORM(
    { databaseURL: url, max: POOL_SIZE, idleTimeoutMillis: 0 },
    { author: AuthorTable, post: PostTable },
  );

  return {
    getPost: async (id) => db.post.find(id),
    page: async (minViews) =>
      db.post
        .where({ published: true, views: { gte: minViews } })
        .order('id')
        .limit(PAGE_SIZE),
    allPosts: async () => db.post.all(),
    postsWithAuthor: async (first, last) =>
      db.post.where({ id: { between: [first, last] } }).select('*', { author: (post) => post.author }),
    async authorsWithPosts(first, last) {
      const found = await db.author
        .where({ id: { between: [first, last] } })
        .select('*', { posts: (author) => author.posts });
      return found.map((author) => ({ author, posts: author.posts }));
    },
    insertPost: async (values) => db.post.select('id').create(values),
    insertPosts: async (rows) => db.post.select('id').createMany(rows),
    async addView(id) {
      const post = await db.post.find(id);
      await db.post.find(id).update({ views: post.views + 1 });
    },
    addViewsAtomically: (ids) =>
      db.$transaction(async () => {
        for (const id of ids) await db.post.find(id).increment('views');
      }),
    async resolveAuthors(first, last) {
      const posts = await db.post.where({ id: { between: [first, last] } });
      return Promise.all(posts.map(async (post) => [post, await db.author.find(post.authorId)] as const));
    },
    close: () => db.$close(),
  };
}
