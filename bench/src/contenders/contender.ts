import type { Author, NewPost, Post } from '../data/rows.js';

export const POOL_SIZE = 10;
export const PAGE_SIZE = 20;

/** A post in a contender's own form. MikroORM keeps the author's key on a reference. */
export type LoadedPost = Post | (Omit<Post, 'authorId'> & { author: { id: number } });
export type PostWithAuthor = LoadedPost & { author?: Author };

export interface AuthorAndPosts {
  readonly author: Author;
  readonly posts: readonly LoadedPost[];
}

export type Resolved = readonly [post: LoadedPost, author: Author | null | undefined];

/** The work that is timed. Ranges of keys include both ends, and only a page has an order. */
export interface Contender {
  getPost(id: number): PromiseLike<LoadedPost | null | undefined>;
  /** The first published posts, by key, that have at least so many views. */
  page(minViews: number): PromiseLike<readonly LoadedPost[]>;
  allPosts(): PromiseLike<readonly LoadedPost[]>;
  postsWithAuthor(first: number, last: number): PromiseLike<readonly PostWithAuthor[]>;
  authorsWithPosts(first: number, last: number): PromiseLike<readonly AuthorAndPosts[]>;
  insertPost(values: NewPost): PromiseLike<{ id: number } | undefined>;
  /** Gives the new keys in the order of the rows. */
  insertPosts(rows: NewPost[]): PromiseLike<readonly { id: number }[]>;
  /** Loads the whole post, adds one to its views in JavaScript, and stores that. */
  addView(id: number): PromiseLike<void>;
  /** In one transaction, adds one to the views of each post by an UPDATE that is awaited. */
  addViewsAtomically(ids: readonly number[]): PromiseLike<unknown>;
  /** Loads posts, and then each one's author by itself, side by side, as GraphQL resolvers do. */
  resolveAuthors(first: number, last: number): PromiseLike<readonly Resolved[]>;
  close(): PromiseLike<void>;
}

/** What the floor and Modelsmith also do, for the measurements of scale. */
export interface BulkContender<Loaded extends Post = Post> extends Contender {
  posts(first: number, last: number): PromiseLike<Loaded[]>;
  /** Stores the views of posts that were loaded and then changed. */
  saveViews(posts: Loaded[]): PromiseLike<unknown>;
}
