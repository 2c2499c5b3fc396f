import { createConnection } from 'mysql2/promise';
import { POSTS, POSTS_PER_AUTHOR, type Post, seededAuthor, seededPost, times } from './rows.js';
import type { Tables } from './tables.js';

const SCHEMA = `
  create table authors (id integer primary key auto_increment, name longtext not null, email longtext not null)
    collate utf8mb4_nopad_bin;
  create table posts (
    id integer primary key auto_increment,
    author_id integer not null,
    title longtext not null,
    body longtext not null,
    views integer not null,
    published boolean not null,
    created_at datetime(3) not null,
    foreign key (author_id) references authors (id)
  ) collate utf8mb4_nopad_bin`;

export async function mariadbTables(url: string): Promise<Tables> {
  const db = await createConnection({ uri: url, multipleStatements: true, timezone: 'Z' });
  const select = async <Row>(sql: string, params: unknown[] = []): Promise<Row[]> =>
    (await db.query(sql, params))[0] as Row[];
  const analyze = async (): Promise<void> => void (await db.query('analyze table authors, posts'));
  return {
    create: async () => void (await db.query(SCHEMA)),
    async fill(posts = POSTS) {
      await db.query('set foreign_key_checks = 0; truncate posts; truncate authors');
      // The seeded objects list their values in the order of the columns.
      await db.query('insert into authors values ?', [
        times(posts / POSTS_PER_AUTHOR, (at) => Object.values(seededAuthor(at + 1))),
      ]);
      await db.query('insert into posts values ?', [times(posts, (at) => Object.values(seededPost(at + 1)))]);
      // Truncating a table drops its statistics.
      await analyze();
    },
    analyze,
    async postsAfter(id) {
      const rows = await select<Post>(
        'select id, author_id as authorId, title, body, views, published, created_at as createdAt from posts where id > ? order by id',
        [id],
      );
      return rows.map((row) => ({ ...row, published: Boolean(row.published) }));
    },
    async describe() {
      const [row] = await select<{ version: string }>('select version() as version');
      return {
        server: `MariaDB ${row?.version.split('-')[0]} on loopback, with no flush at commit`,
        packages: ['mysql2'],
      };
    },
    close: () => db.end(),
  };
}
