// What code without an ORM does by hand with its rows.
import type { Author, Post } from '../data/rows.js';
import type { AuthorAndPosts, PostWithAuthor } from './contender.js';

export function nestAuthor(row: Post & Omit<Author, 'id'>): PostWithAuthor {
  return {
    id: row.id,
    authorId: row.authorId,
    title: row.title,
    body: row.body,
    views: row.views,
    published: row.published,
    createdAt: row.createdAt,
    author: { id: row.authorId, name: row.name, email: row.email },
  };
}

export function pairWithPosts(authors: readonly Author[], posts: readonly Post[]): AuthorAndPosts[] {
  const byKey = new Map<number, { author: Author; posts: Post[] }>();
  for (const author of authors) byKey.set(author.id, { author, posts: [] });
  for (const post of posts) byKey.get(post.authorId)?.posts.push(post);
  return [...byKey.values()];
}
