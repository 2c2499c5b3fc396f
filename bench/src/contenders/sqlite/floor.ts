import type { Author, NewPost, Post } from '../../data/rows.js';
import type { Contender } from '../contender.js';
import { nestAuthor, pairWithPosts } from '../plain-rows.js';
import { openSqlite } from './driver.js';

const POST = 'posts.id, author_id as authorId, title, body, views, published, created_at as createdAt';

/** SQLite has no booleans and no dates, so hand-written code makes them. */
function toPost<Row extends Post = Post>(stored: unknown): Row {
  const row = stored as Row;
  row.published = Boolean(row.published);
  row.createdAt = new Date(row.createdAt);
  return row;
}

/** Hand-written SQL, with every statement prepared once. */
export async function connect(url: string): Promise<Contender> {
  const db = await openSqlite(url);
  const get = db.prepare(`select ${POST} from posts where id = ?`);
  const page = db.prepare(`select ${POST} from posts where published and views >= ? order by id limit 20`);
  const all = db.prepare(`select ${POST} from posts`);
  const between = db.prepare(`select ${POST} from posts where id between ? and ?`);
  const joined = db.prepare(
    `select ${POST}, name, email from posts join authors on authors.id = author_id where posts.id between ? and ?`,
  );
  const author = db.prepare('select id, name, email from authors where id = ?');
  const authors = db.prepare('select id, name, email from authors where id between ? and ?');
  const children = db.prepare(
    `select ${POST} from posts where author_id in (select value from json_each(?))`,
  );
  const insert = db.prepare(
    'insert into posts (author_id, title, body, views, published, created_at) values (?, ?, ?, ?, ?, ?)',
  );
  const setViews = db.prepare('update posts set views = ? where id = ?');
  const addView = db.prepare('update posts set views = views + 1 where id = ?');

  function insertPost({ authorId, title, body, views, published, createdAt }: NewPost): { id: number } {
    return {
      id: Number(
        insert.run(authorId, title, body, views, Number(published), createdAt.toISOString()).lastInsertRowid,
      ),
    };
  }

  function atomically<T>(work: () => T): T {
    db.exec('begin immediate');
    const result = work();
    db.exec('commit');
    return result;
  }

  return {
    getPost: async (id) => toPost(get.get(id)),
    page: async (minViews) => page.all(minViews).map(toPost),
    allPosts: async () => all.all().map(toPost),
    postsWithAuthor: async (first, last) =>
      joined.all(first, last).map((row) => nestAuthor(toPost<Post & Author>(row))),
    async authorsWithPosts(first, last) {
      const found: Author[] = authors.all(first, last);
      return pairWithPosts(found, children.all(JSON.stringify(found.map(({ id }) => id))).map(toPost));
    },
    insertPost: async (values) => insertPost(values),
    insertPosts: async (rows) => atomically(() => rows.map(insertPost)),
    async addView(id) {
      setViews.run(toPost(get.get(id)).views + 1, id);
    },
    addViewsAtomically: async (ids) => atomically(() => ids.map((id) => addView.run(id))),
    resolveAuthors: async (first, last) =>
      between.all(first, last).map((row) => [toPost(row), author.get(row.authorId)]),
    close: async () => db.close(),
  };
}
