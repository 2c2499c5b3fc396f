import 'reflect-metadata';
import {
  Between,
  Column,
  DataSource,
  Entity,
  JoinColumn,
  ManyToOne,
  MoreThanOrEqual,
  OneToMany,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { type Contender, PAGE_SIZE, POOL_SIZE } from './contender.js';

@Entity('authors')
class Author {
  @PrimaryGeneratedColumn('identity') id!: number;
  @Column('text') name!: string;
  @Column('text') email!: string;

  @OneToMany(
    () => Post,
    (post) => post.author,
  )
  posts!: Post[];
}

@Entity('posts')
class Post {
  @PrimaryGeneratedColumn('identity') id!: number;
  @Column('integer', { name: 'author_id' }) authorId!: number;
  @Column('text') title!: string;
  @Column('text') body!: string;
  @Column('integer') views!: number;
  @Column('boolean') published!: boolean;
  @Column({ type: 'timestamptz', name: 'created_at', precision: 3 }) createdAt!: Date;

  @ManyToOne(
    () => Author,
    (author) => author.posts,
    { nullable: false },
  )
  @JoinColumn({ name: 'author_id' })
  author!: Author;
}

/** TypeORM's repositories. New rows go through `insert`, which is quicker than `save`. */
export async function connect(url: string): Promise<Contender> {
  const source = await new DataSource({
    type: 'postgres',
    url,
    entities: [Author, Post],
    poolSize: POOL_SIZE,
    extra: { idleTimeoutMillis: 0 },
  }).initialize();
  const authors = source.getRepository(Author);
  const posts = source.getRepository(Post);

  return {
    getPost: (id) => posts.findOneBy({ id }),
    page: (minViews) =>
      posts.find({
        where: { published: true, views: MoreThanOrEqual(minViews) },
        order: { id: 'ASC' },
        take: PAGE_SIZE,
      }),
    allPosts: () => posts.find(),
    postsWithAuthor: (first, last) =>
      posts.find({ where: { id: Between(first, last) }, relations: { author: true } }),
    async authorsWithPosts(first, last) {
      const found = await authors.find({ where: { id: Between(first, last) }, relations: { posts: true } });
      return found.map((author) => ({ author, posts: author.posts }));
    },
    // TypeORM gives identifiers no type.
    insertPost: async (values) => (await posts.insert(values)).identifiers[0] as { id: number },
    insertPosts: async (rows) => (await posts.insert(rows)).identifiers as { id: number }[],
    async addView(id) {
      const post = await posts.findOneByOrFail({ id });
      post.views += 1;
      await posts.save(post);
    },
    addViewsAtomically: (ids) =>
      source.transaction(async (manager) => {
        for (const id of ids) await manager.increment(Post, { id }, 'views', 1);
      }),
    async resolveAuthors(first, last) {
      const found = await posts.findBy({ id: Between(first, last) });
      return Promise.all(
        found.map(async (post) => [post, await authors.findOneBy({ id: post.authorId })] as const),
      );
    },
    close: () => source.destroy(),
  };
}
