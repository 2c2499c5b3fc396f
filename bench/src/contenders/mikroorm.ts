import 'reflect-metadata';
import {
  Collection,
  Entity,
  type EntityManager,
  ManyToOne,
  MikroORM,
  OneToMany,
  PrimaryKey,
  Property,
} from '@mikro-orm/postgresql';
import type { NewPost } from '../data/rows.js';
import { type Contender, PAGE_SIZE, POOL_SIZE } from './contender.js';

@Entity({ tableName: 'authors' })
class Author {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'text' }) name!: string;
  @Property({ type: 'text' }) email!: string;

  @OneToMany(() => Post, 'author')
  posts = new Collection<Post>(this);
}

@Entity({ tableName: 'posts' })
class Post {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @ManyToOne(() => Author) author!: Author;
  @Property({ type: 'text' }) title!: string;
  @Property({ type: 'text' }) body!: string;
  @Property({ type: 'integer' }) views!: number;
  @Property({ type: 'boolean' }) published!: boolean;
  @Property({ type: 'datetime', length: 3 }) createdAt!: Date;
}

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
    entities: [Author, Post],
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
    close: () => orm.close(),
  };
}
