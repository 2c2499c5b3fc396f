import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from '../generated/prisma/client.js';
import { type Contender, PAGE_SIZE, POOL_SIZE } from './contender.js';

/** Prisma's generated client on its `pg` adapter. It merges the gets of one tick into a single query. */
export function connect(url: string): Contender {
  const adapter = new PrismaPg({ connectionString: url, max: POOL_SIZE, idleTimeoutMillis: 0 });
  const prisma = new PrismaClient({ adapter });

  return {
    getPost: (id) => prisma.post.findUnique({ where: { id } }),
    page: (minViews) =>
      prisma.post.findMany({
        where: { published: true, views: { gte: minViews } },
        orderBy: { id: 'asc' },
        take: PAGE_SIZE,
      }),
    allPosts: () => prisma.post.findMany(),
    postsWithAuthor: (first, last) =>
      prisma.post.findMany({ where: { id: { gte: first, lte: last } }, include: { author: true } }),
    async authorsWithPosts(first, last) {
      const found = await prisma.author.findMany({
        where: { id: { gte: first, lte: last } },
        include: { posts: true },
      });
      return found.map((author) => ({ author, posts: author.posts }));
    },
    insertPost: (data) => prisma.post.create({ data, select: { id: true } }),
    insertPosts: (data) => prisma.post.createManyAndReturn({ data, select: { id: true } }),
    async addView(id) {
      const post = await prisma.post.findUniqueOrThrow({ where: { id } });
      await prisma.post.update({ where: { id }, data: { views: post.views + 1 }, select: { id: true } });
    },
    addViewsAtomically: (ids) =>
      prisma.$transaction(async (tx) => {
        for (const id of ids) await tx.post.updateMany({ where: { id }, data: { views: { increment: 1 } } });
      }),
    async resolveAuthors(first, last) {
      const posts = await prisma.post.findMany({ where: { id: { gte: first, lte: last } } });
      return Promise.all(
        posts.map(
          async (post) => [post, await prisma.author.findUnique({ where: { id: post.authorId } })] as const,
        ),
      );
    },
    close: () => prisma.$disconnect(),
  };
}
