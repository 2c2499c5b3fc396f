import { openSqlite } from '../contenders/sqlite/driver.js';
import { POSTS, POSTS_PER_AUTHOR, type Post, seededAuthor, seededPost, times } from './rows.js';
import type { Tables } from './tables.js';

const SCHEMA = `
  create table authors (id integer primary key autoincrement, name text not null, email text not null) strict;
  create table posts (
    id integer primary key autoincrement,
    author_id integer not null references authors,
    title text not null,
    body text not null,
    views integer not null,
    published integer not null,
    created_at text not null
  ) strict;
  create index posts_author_id on posts (author_id)`;

export async function sqliteTables(url: string): Promise<Tables> {
  const db = await openSqlite(url);
  return {
    create: async () => db.exec(SCHEMA),
    async fill(posts = POSTS) {
      db.exec('begin; delete from posts; delete from authors; delete from sqlite_sequence');
      const addAuthor = db.prepare('insert into authors values (?, ?, ?)');
      const addPost = db.prepare('insert into posts values (?, ?, ?, ?, ?, ?, ?)');
      for (const { id, name, email } of times(posts / POSTS_PER_AUTHOR, (at) => seededAuthor(at + 1)))
        addAuthor.run(id, name, email);
      for (const { id, authorId, title, body, views, published, createdAt } of times(posts, (at) =>
        seededPost(at + 1),
      ))
        addPost.run(id, authorId, title, body, views, Number(published), createdAt.toISOString());
      db.exec('commit; pragma wal_checkpoint(truncate)');
    },
    analyze: async () => db.exec('analyze'),
    async postsAfter(id) {
      const rows: Post[] = db
        .prepare(
          'select id, author_id as authorId, title, body, views, published, created_at as createdAt from posts where id > ? order by id',
        )
        .all(id);
      return rows.map((row) => ({
        ...row,
        published: Boolean(row.published),
        createdAt: new Date(row.createdAt),
      }));
    },
    async describe() {
      const { version } = db.prepare('select sqlite_version() as version').get();
      return {
        server: `SQLite ${version} in a file, with a write-ahead log`,
        packages: process.versions.sqlite ? [] : ['@photostructure/sqlite'],
      };
    },
    close: async () => db.close(),
  };
}
