export interface Author {
  id: number;
  name: string;
  email: string;
}

export interface NewPost {
  authorId: number;
  title: string;
  body: string;
  views: number;
  published: boolean;
  createdAt: Date;
}

export interface Post extends NewPost {
  id: number;
}

export const AUTHORS = 1_000;
export const POSTS = 10_000;
export const POSTS_PER_AUTHOR = POSTS / AUTHORS;
export const BODY = 'Some words on the tides, the weather and the price of fish, in part number ';
export const EPOCH = Date.UTC(2024, 0, 1);
export const MILLISECONDS_APART = 61_001;

/** The author that the tables start with under this key. `postgres-tables.ts` has the same formulas in SQL. */
export function seededAuthor(id: number): Author {
  return { id, name: `Author ${id}`, email: `author${id}@example.com` };
}

/** The post that the tables start with under this key. Each 10,000 posts are dealt out to 1,000 authors. */
export function seededPost(id: number): Post {
  return {
    id,
    authorId: Math.floor((id - 1) / POSTS) * AUTHORS + ((id - 1) % AUTHORS) + 1,
    title: `Post number ${id}`,
    body: `${BODY}${id}`,
    views: (id * 37) % 1000,
    published: id % 3 !== 0,
    createdAt: new Date(EPOCH + id * MILLISECONDS_APART),
  };
}

/** The values of the nth post that a workload inserts, counted from 0. */
export function newPost(n: number): NewPost {
  return {
    authorId: (n % AUTHORS) + 1,
    title: `New post ${n}`,
    body: `${BODY}${n}`,
    views: n % 1000,
    published: n % 2 === 0,
    createdAt: new Date(EPOCH - n * MILLISECONDS_APART),
  };
}

/** `make(0)` to `make(count - 1)`. */
export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}
