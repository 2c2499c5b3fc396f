import { createPool, type ResultSetHeader } from 'mysql2/promise';
import { type Author, type NewPost, type Post, times } from '../../data/rows.js';
import { type Contender, POOL_SIZE } from '../contender.js';
import { nestAuthor, pairWithPosts } from '../plain-rows.js';

const POST = 'posts.id, author_id as authorId, title, body, views, published, created_at as createdAt';
const INSERT = 'insert into posts (author_id, title, body, views, published, created_at) values';

function repeated(text: string, count: number): string {
  return times(count, () => text).join(', ');
}

/** Hand-written SQL on mysql2, whose `execute` prepares a statement once for each connection. */
export function connect(url: string): Contender {
  const pool = createPool({ uri: url, connectionLimit: POOL_SIZE, timezone: 'Z' });

  async function select<Row>(sql: string, params: number[]): Promise<Row[]> {
    return (await pool.execute(sql, params))[0] as Row[];
  }

  async function posts<Row extends Post = Post>(sql: string, params: number[]): Promise<Row[]> {
    const rows = await select<Row>(sql, params);
    for (const row of rows) row.published = Boolean(row.published);
    return rows;
  }

  async function insertPosts(rows: NewPost[]): Promise<{ id: number }[]> {
    const values = rows.flatMap((row) => [
      row.authorId,
      row.title,
      row.body,
      row.views,
      row.published,
      row.createdAt,
    ]);
    const [{ insertId }] = await pool.execute<ResultSetHeader>(
      `${INSERT} ${repeated('(?, ?, ?, ?, ?, ?)', rows.length)}`,
      values,
    );
    return times(rows.length, (at) => ({ id: insertId + at }));
  }

  const getPost = async (id: number): Promise<Post | undefined> =>
    (await posts(`select ${POST} from posts where id = ?`, [id]))[0];

  return {
    getPost,
    page: (minViews) =>
      posts(`select ${POST} from posts where published and views >= ? order by id limit 20`, [minViews]),
    allPosts: () => posts(`select ${POST} from posts`, []),
    async postsWithAuthor(first, last) {
      const sql = `select ${POST}, name, email from posts join authors on authors.id = author_id where posts.id between ? and ?`;
      return (await posts<Post & Author>(sql, [first, last])).map(nestAuthor);
    },
    async authorsWithPosts(first, last) {
      const authors = await select<Author>('select id, name, email from authors where id between ? and ?', [
        first,
        last,
      ]);
      const keys = authors.map(({ id }) => id);
      return pairWithPosts(
        authors,
        await posts(`select ${POST} from posts where author_id in (${repeated('?', keys.length)})`, keys),
      );
    },
    insertPost: async (values) => (await insertPosts([values]))[0],
    insertPosts,
    async addView(id) {
      const post = await getPost(id);
      if (post) await pool.execute('update posts set views = ? where id = ?', [post.views + 1, id]);
    },
    async addViewsAtomically(ids) {
      const connection = await pool.getConnection();
      await connection.beginTransaction();
      for (const id of ids) await connection.execute('update posts set views = views + 1 where id = ?', [id]);
      await connection.commit();
      connection.release();
    },
    async resolveAuthors(first, last) {
      const found = await posts(`select ${POST} from posts where id between ? and ?`, [first, last]);
      const author = 'select id, name, email from authors where id = ?';
      return Promise.all(
        found.map(async (post) => [post, (await select<Author>(author, [post.authorId]))[0]] as const),
      );
    },
    close: () => pool.end(),
  };
}
