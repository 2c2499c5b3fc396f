import {
  Collection,
  DataloaderType,
  type EntityManager,
  EntitySchema,
  MikroORM,
  raw,
  ref,
} from '@mikro-orm/postgresql';
import type { NewPost } from '../data/rows.js';
import { type Contender, PAGE_SIZE, POOL_SIZE } from './contender.js';

class Author {
  id!: number;
  name!: string;
  email!: string;
  posts = new Collection<Post>(this);
}

class Post {
  id!: number;
  author!: Author;
  title!: string;
  body!: string;
  views!: number;
  published!: boolean;
  createdAt!: Date;
}

const key = { type: 'integer', primary: true } as const;
const text = { type: 'text' } as const;

const entities = [
  new EntitySchema({
    class: Author,
    tableName: 'authors',
    properties: {
      id: key,
      name: text,
      email: text,
      posts: { kind: '1:m', entity: () => Post, mappedBy: 'author' },
    },
  }),
  new EntitySchema({
    class: Post,
    tableName: 'posts',
    properties: {
      id: key,
      author: { kind: 'm:1', entity: () => Author },
      title: text,
      body: text,
      views: { type: 'integer' },
      published: { type: 'boolean' },
      createdAt: { type: 'datetime', length: 3 },
    },
  }),
];

function createPost(
  em: EntityManager,
  { authorId, title, body, views, published, createdAt }: NewPost,
): Post {
  return em.create(Post, { author: authorId, title, body, views, published, createdAt });
}

/** MikroORM's unit of work. Each operation has its own fork, as a request would, so none reads a cached entity. */
export async function connect(url: string): Promise<Contender> {
  const orm = await MikroORM.init({
    clientUrl: url,
    entities,
    dataloader: DataloaderType.REFERENCE,
    pool: { min: POOL_SIZE, max: POOL_SIZE },
  });

  return {
    getPost: (id) => orm.em.fork().findOne(Post, id),
    page: (minViews) =>
      orm.em
        .fork()
        .find(
          Post,
          { published: true, views: { $gte: minViews } },
          { orderBy: { id: 'asc' }, limit: PAGE_SIZE },
        ),
    allPosts: () => orm.em.fork().findAll(Post),
    postsWithAuthor: (first, last) =>
      orm.em.fork().find(Post, { id: { $gte: first, $lte: last } }, { populate: ['author'] }),
    async authorsWithPosts(first, last) {
      const found = await orm.em
        .fork()
        .find(Author, { id: { $gte: first, $lte: last } }, { populate: ['posts'] });
      return found.map((author) => ({ author, posts: author.posts.getItems() }));
    },
    async insertPost(values) {
      const em = orm.em.fork();
      const post = createPost(em, values);
      await em.flush();
      return post;
    },
    async insertPosts(rows) {
      const em = orm.em.fork();
      const posts = rows.map((values) => createPost(em, values));
      await em.flush();
      return posts;
    },
    async addView(id) {
      const em = orm.em.fork();
      const post = await em.findOneOrFail(Post, id);
      post.views += 1;
      await em.flush();
    },
    addViewsAtomically: (ids) =>
      orm.em.fork().transactional(async (em) => {
        for (const id of ids) await em.nativeUpdate(Post, { id }, { views: raw('views + 1') });
      }),
    async resolveAuthors(first, last) {
      const posts = await orm.em.fork().find(Post, { id: { $gte: first, $lte: last } });
      return Promise.all(posts.map(async (post) => [post, await ref(post.author).load()] as const));
    },
    close: () => orm.close(),
  };
}
