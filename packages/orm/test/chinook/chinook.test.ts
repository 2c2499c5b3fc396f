import { describe, expect, test } from '@jest/globals';
import { avg, count, F, max, min, or, sum } from 'modelsmith';
import { type Backend, backends, postgres } from '../../../../test/support/backends.js';
import { readChinook } from '../../../../test/support/chinook.js';
import { openChinook } from './models.js';
import { loadChinook } from './questions.js';

const dump = readChinook();
const snake = (name: string): string => name.replace(/(?<=.)(?=[A-Z])/g, '_').toLowerCase();

if (dump) describe.each(backends)('$name', (backend) => askQuestions(backend));
else
  process.stderr.write(
    '\nChinook was NOT run: set CHINOOK_SQL to the path of Chinook_PostgreSql_SerialPKs.sql.\n',
  );

describe('without the data', () => {
  const db = openChinook(postgres);

  test('the models define the 11 tables of Chinook, and no other', async () => {
    await db.createTables();
    const tables = await db.raw<{ name: string }>(
      "select tablename::text as name from pg_tables where schemaname = 'public'",
    );
    expect(
      tables
        .map(({ name }) => name)
        .sort()
        .join(' '),
    ).toBe(
      'album artist customer employee genre invoice invoice_line media_type playlist playlist_track track',
    );
  });
});

function askQuestions(backend: Backend): void {
  const { db, reference, question } = loadChinook(backend);
  const { Album, Artist, Customer, Employee, Genre, Invoice, InvoiceLine, Playlist, Track } = db.models;

  test('every value of every table is read as it is stored', async () => {
    let total = 0;
    for (const Model of Object.values(db.models) as (typeof Artist)[]) {
      const fields = Object.entries(Model.meta.fields);
      const key = Model.meta.primaryKey as 'id'[];
      const columns = fields.map(
        ([name, { kind, column }]) =>
          `${snake(column)}${kind === 'dateTime' ? " at time zone 'UTC'" : ''} as "${name}"`,
      );
      const stored = await reference.raw(
        `select ${columns} from ${snake(Model.meta.table)} order by "${key.join('", "')}"`,
      );
      const read = await Model.objects.orderBy(...key).all();
      // The N'…' of the script for Postgres takes the space off one 'Edinburgh '.
      expect(JSON.stringify(read).replaceAll('Edinburgh "', 'Edinburgh"')).toBe(JSON.stringify(stored));
      total += read.length;
    }
    expect(total).toBe(15_607);
  });

  question(
    'Which long tracks did Iron Maiden record?',
    () =>
      Track.objects
        .filter({ album__artist__name: 'Iron Maiden', milliseconds__gt: 500_000 })
        .orderBy('-milliseconds')
        .values('name', 'album__title'),
    `select t.name, title from track t join album using (album_id) join artist a using (artist_id)
     where a.name = 'Iron Maiden' and milliseconds > 500000 order by milliseconds desc`,
  );

  question(
    'Which artists have no album?',
    () => Artist.objects.filter({ albums__isnull: true }).orderBy('id').valuesList('name'),
    'select name from artist where artist_id not in (select artist_id from album) order by artist_id',
  );

  question(
    'Which customers are not in California, counting those with no state?',
    () => Customer.objects.exclude({ state: 'CA' }).orderBy('id').valuesList('email'),
    "select email from customer where state is distinct from 'CA' order by customer_id",
  );

  question(
    'Who bought both jazz and blues?',
    () =>
      Customer.objects
        .filter({ invoices__lines__track__genre__name: 'Jazz' })
        .filter({ invoices__lines__track__genre__name: 'Blues' })
        .orderBy('id')
        .valuesList('id'),
    `select customer_id from invoice join invoice_line using (invoice_id) join track using (track_id)
     join genre g using (genre_id) where g.name in ('Jazz', 'Blues')
     group by 1 having count(distinct g.name) = 2 order by 1`,
  );

  question(
    'Which tracks have a per cent sign in their name, or a Bach as composer?',
    () =>
      Track.objects
        .filter(or({ name__contains: '%' }, { composer__iendswith: 'BACH' }))
        .orderBy('id')
        .valuesList('name'),
    "select name from track where strpos(name, '%') > 0 or lower(right(composer, 4)) = 'bach' order by track_id",
  );

  question(
    'What were the sales of 2023?',
    async () => [
      await Invoice.objects
        .filter({ invoiceDate__range: [new Date('2023-01-01T00:00Z'), new Date('2023-12-31T00:00Z')] })
        .aggregate({
          invoices: count(),
          total: sum('total'),
          mean: avg('total'),
          least: min('total'),
          most: max('total'),
          lines: count('lines'),
        }),
    ],
    `select count(*)::int a, sum(total) b, avg(total) c, min(total) d, max(total) e,
       sum((select count(*) from invoice_line l where l.invoice_id = i.invoice_id))::int f
     from invoice i where extract(year from invoice_date) = 2023`,
  );

  question(
    'Which countries spent over 100?',
    () =>
      Invoice.objects
        .groupBy('customer__country')
        .annotate({ spent: sum('total'), invoices: count() })
        .filter({ spent__gt: '100' })
        .orderBy('-spent')
        .all(),
    `select country, sum(total), count(*)::int from invoice join customer using (customer_id)
     group by 1 having sum(total) > 100 order by 2 desc`,
  );

  question(
    'Which five artists earned the most?',
    () =>
      InvoiceLine.objects
        .groupBy('track__album__artist__name')
        .annotate({ earned: sum(F('unitPrice').mul(F('quantity'))) })
        .orderBy('-earned')
        .limit(5)
        .all(),
    `select a.name, sum(l.unit_price * quantity) from invoice_line l join track using (track_id)
     join album using (album_id) join artist a using (artist_id) group by 1 order by 2 desc limit 5`,
  );

  question(
    'How many tracks, sales and playlist entries has each genre?',
    () =>
      Genre.objects
        .annotate({ size: count('tracks'), sold: count('tracks__sales'), listed: count('tracks__playlists') })
        .orderBy('id')
        .values('name', 'size', 'sold', 'listed'),
    `select name, (select count(*)::int from track where genre_id = g.genre_id) a,
       (select count(*)::int from track join invoice_line using (track_id) where genre_id = g.genre_id) b,
       (select count(*)::int from track join playlist_track using (track_id) where genre_id = g.genre_id) c
     from genre g order by genre_id`,
  );

  question(
    'What is on the third page of rock albums, with their tracks?',
    async () => {
      const { items, total } = await Album.objects
        .filter({ tracks__genre__name: 'Rock' })
        .selectRelated('artist', 'tracks')
        .orderBy('-artistId', 'id')
        .paginate({ page: 3, size: 10 });
      return items.map(({ title, artist, tracks }) => [title, artist.name, tracks.items.length, total]);
    },
    `select title, a.name, count(*)::int size, (count(*) over ())::int total
     from album b join artist a using (artist_id) join track using (album_id) join genre g using (genre_id)
     group by b.album_id, a.artist_id having bool_or(g.name = 'Rock')
     order by a.artist_id desc, b.album_id limit 10 offset 20`,
  );

  question(
    'What are all the tracks by composer, a cursor page at a time?',
    async () => {
      const ids: number[] = [];
      let after: string | null = null;
      do {
        const page: { items: { id: number }[]; next: string | null } = await Track.objects
          .orderBy('composer')
          .cursorPage({ after, size: 400 });
        ids.push(...page.items.map(({ id }) => id));
        after = page.next;
      } while (after);
      return ids;
    },
    'select track_id from track order by composer, track_id',
  );

  for (const loader of ['selectRelated', 'prefetchRelated'] as const) {
    question(
      `What is in each playlist? (${loader})`,
      async () => {
        const playlists = await Playlist.objects
          .orderBy('id')
          [loader as 'selectRelated']('tracks__album')
          .all();
        return playlists.map(({ name, tracks }) => [
          name,
          tracks.items.map(({ id, album }) => `${id} ${album?.title}`).join(),
        ]);
      },
      `select p.name, coalesce(string_agg(track_id || ' ' || title, ',' order by track_id), '')
       from playlist p left join playlist_track using (playlist_id) left join track using (track_id)
       left join album using (album_id) group by playlist_id order by playlist_id`,
    );

    question(
      `Who is two levels below the general manager, and with how many customers? (${loader})`,
      async () => {
        const top = await Employee.objects[loader as 'selectRelated']('reports__reports__customers').get({
          boss: null,
        });
        return top.reports.items.flatMap((manager) =>
          manager.reports.items.map(({ lastName, customers }) => [
            manager.lastName,
            lastName,
            customers.items.length,
          ]),
        );
      },
      `select m.last_name a, e.last_name b, count(customer_id)::int from employee top
       join employee m on m.reports_to = top.employee_id join employee e on e.reports_to = m.employee_id
       left join customer on support_rep_id = e.employee_id where top.reports_to is null
       group by m.employee_id, e.employee_id order by m.employee_id, e.employee_id`,
    );
  }

  question(
    'Which playlists hold each track of the Grunge playlist?',
    async () => {
      const grunge = await Playlist.objects.get({ name: 'Grunge' });
      const tracks = await grunge.tracks.selectRelated('playlists').orderBy('id').all();
      return tracks.flatMap(({ name, playlists }) => playlists.items.map(({ id }) => [name, id]));
    },
    `select t.name, other.playlist_id from playlist p join playlist_track using (playlist_id) join track t using (track_id)
     join playlist_track other using (track_id) where p.name = 'Grunge' order by track_id, 2`,
  );

  question(
    'What are the two longest tracks of each playlist?',
    async () => {
      const playlists = await Playlist.objects
        .prefetchRelated('tracks', (tracks) => tracks.orderBy('-milliseconds').limit(2))
        .orderBy('id')
        .all();
      return playlists.flatMap(({ id, tracks }) => tracks.items.map(({ name }) => [id, name]));
    },
    `select p.playlist_id, t.name from playlist p, lateral (select name, milliseconds from playlist_track
       join track using (track_id) where playlist_id = p.playlist_id order by 2 desc, track_id limit 2) t
     order by 1, milliseconds desc`,
  );

  question(
    'Who was hired before their boss?',
    () =>
      Employee.objects
        .filter({ hireDate__lt: F('boss__hireDate') })
        .orderBy('id')
        .values('lastName', 'boss__lastName'),
    `select e.last_name a, b.last_name b from employee e join employee b on b.employee_id = e.reports_to
     where e.hire_date < b.hire_date order by e.employee_id`,
  );

  question(
    'What is the chain of command above Laura Callahan?',
    async () => {
      const chain: string[] = [];
      let { boss } = await Employee.objects.get({ lastName: 'Callahan' });
      while (boss) {
        const above = await boss.load();
        chain.push(above.lastName);
        boss = above.boss;
      }
      return chain;
    },
    `with recursive chain as (
       select reports_to, last_name, 0 depth from employee where last_name = 'Callahan' union all
       select e.reports_to, e.last_name, depth + 1 from chain join employee e on e.employee_id = chain.reports_to)
     select last_name from chain where depth > 0 order by depth`,
  );

  test('a playlist can be made and changed beside the existing ones', async () => {
    const work = async (): Promise<unknown> => {
      const playlist = await Playlist.objects.create({ name: 'New' });
      await playlist.tracks.add(...(await Track.objects.filter({ albumId: 3 }).all()));
      await playlist.tracks.remove(4);
      return db.models.PlaylistTrack.objects.filter({ playlistId__gt: 18 }).orderBy('trackId').values();
    };
    expect(await db.transaction(work, { rollback: true })).toEqual([
      { playlistId: 19, trackId: 3 },
      { playlistId: 19, trackId: 5 },
    ]);
  });
}
