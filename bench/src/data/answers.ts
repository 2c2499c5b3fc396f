import type { AuthorAndPosts, LoadedPost, PostWithAuthor, Resolved } from '../contenders/contender.js';
import { type Author, POSTS_PER_AUTHOR, type Post, seededAuthor, seededPost, times } from './rows.js';

/** Fails the whole run: a time for a wrong answer means nothing. */
export function expectThat(holds: boolean, what: string): asserts holds {
  if (!holds) throw new Error(`Wrong answer: expected ${what}.`);
}

function authorKey(post: LoadedPost): number {
  return 'authorId' in post ? post.authorId : post.author.id;
}

/** Compares all seven columns, types included. */
export function expectPost(post: LoadedPost | null | undefined, wanted: Post | undefined): void {
  const same =
    post &&
    wanted &&
    post.id === wanted.id &&
    authorKey(post) === wanted.authorId &&
    post.title === wanted.title &&
    post.body === wanted.body &&
    post.views === wanted.views &&
    post.published === wanted.published &&
    post.createdAt instanceof Date &&
    post.createdAt.getTime() === wanted.createdAt.getTime();
  if (!same) expectThat(false, `${JSON.stringify(wanted)}, but got ${JSON.stringify(post)}`);
}

/**
 * Checks answers against the seeded rows. These are made beforehand, so that checking gives the
 * collector next to no cause to clear a contender's garbage while the clock is stopped.
 */
export class Answers {
  readonly posts: readonly Post[];
  readonly #authors: readonly Author[];
  readonly #seen: Uint8Array;

  constructor(posts: number) {
    this.posts = times(posts, (index) => seededPost(index + 1));
    this.#authors = times(posts / POSTS_PER_AUTHOR, (index) => seededAuthor(index + 1));
    this.#seen = new Uint8Array(posts + 1);
  }

  expectPosts(posts: readonly LoadedPost[], first: number, last: number): void {
    expectThat(posts.length === last - first + 1, 'one post for each key');
    this.#seen.fill(0);
    for (const post of posts) {
      expectThat(post.id >= first && post.id <= last, 'only the posts asked for');
      this.#expectOnce(post);
    }
  }

  expectPostsWithAuthor(posts: readonly PostWithAuthor[], first: number, last: number): void {
    this.expectPosts(posts, first, last);
    for (const post of posts) this.#expectAuthor(post.author, authorKey(post));
  }

  expectResolved(pairs: readonly Resolved[], first: number, last: number): void {
    this.expectPosts(
      pairs.map(([post]) => post),
      first,
      last,
    );
    for (const [post, author] of pairs) this.#expectAuthor(author ?? undefined, authorKey(post));
  }

  expectAuthorsWithPosts(pairs: readonly AuthorAndPosts[], first: number, last: number): void {
    expectThat(pairs.length === last - first + 1, 'one author for each key');
    this.#seen.fill(0);
    for (const { author, posts } of pairs) {
      expectThat(author.id >= first && author.id <= last, 'only the authors asked for');
      expectThat(posts.length === POSTS_PER_AUTHOR, "all of an author's posts");
      for (const post of posts) {
        this.#expectOnce(post);
        this.#expectAuthor(author, authorKey(post));
      }
    }
  }

  #expectOnce(post: LoadedPost): void {
    expectPost(post, this.posts[post.id - 1]);
    expectThat(this.#seen[post.id] === 0, 'each post once');
    this.#seen[post.id] = 1;
  }

  #expectAuthor(author: Author | undefined, id: number): void {
    const wanted = this.#authors[id - 1];
    const same = author?.id === id && author.name === wanted?.name && author.email === wanted.email;
    if (!same) expectThat(false, `${JSON.stringify(wanted)}, but got ${JSON.stringify(author)}`);
  }
}
