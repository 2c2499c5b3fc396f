import { F } from 'modelsmith';
import { type BulkContender, PAGE_SIZE, POOL_SIZE } from './contender.js';
import { type Models, openModels } from './modelsmith-models.js';

/** The ordinary API with its defaults: every query is built anew, and every write is validated. */
export function connect(
  url: string,
  options?: Parameters<typeof openModels>[1],
): BulkContender<InstanceType<Models['Post']>> {
  const { db, Author, Post } = openModels(url, { pool: { max: POOL_SIZE }, ...options });
  return {
    getPost: (id) => Post.objects.get({ id }),
    page: (minViews) =>
      Post.objects.filter({ published: true, views__gte: minViews }).orderBy('id').limit(PAGE_SIZE).all(),
    allPosts: () => Post.objects.all(),
    posts: (first, last) => Post.objects.filter({ id__range: [first, last] }).all(),
    postsWithAuthor: (first, last) =>
      Post.objects
        .filter({ id__range: [first, last] })
        .selectRelated('author')
        .all(),
    async authorsWithPosts(first, last) {
      const authors = await Author.objects
        .filter({ id__range: [first, last] })
        .prefetchRelated('posts')
        .all();
      return authors.map((author) => ({ author, posts: author.posts.items }));
    },
    insertPost: (values) => Post.objects.create(values),
    insertPosts: (rows) => Post.objects.bulkCreate(rows),
    async addView(id) {
      const post = await Post.objects.get({ id });
      post.views += 1;
      await post.save();
    },
    addViewsAtomically: (ids) =>
      db.transaction(async () => {
        for (const id of ids) await Post.objects.filter({ id }).update({ views: F('views').add(1) });
      }),
    async resolveAuthors(first, last) {
      const posts = await Post.objects.filter({ id__range: [first, last] }).all();
      return Promise.all(posts.map(async (post) => [post, await post.author.load()] as const));
    },
    saveViews: (posts) => Post.objects.bulkUpdate(posts),
    close: () => db.close(),
  };
}
