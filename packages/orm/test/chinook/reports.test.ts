// Questions that once needed raw SQL, each held to the SQL that a person would write for it.
import { describe } from '@jest/globals';
import {
  avg,
  collect,
  count,
  descendantsOf,
  exists,
  F,
  lag,
  min,
  outer,
  rowNumber,
  sum,
  when,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { readChinook } from '../../../../test/support/chinook.js';
import { loadChinook } from './questions.js';

const script = readChinook();

(script ? describe : describe.skip).each(backends)('reports on $name', (backend) => {
  const { db, question } = loadChinook(backend);
  const { Artist, Customer, Employee, Invoice, Track } = db.models;

  question(
    'What were the revenue and the number of invoices in each year?',
    () =>
      Invoice.objects
        .groupBy('invoiceDate__year')
        .annotate({ invoices: count(), revenue: sum('total') })
        .orderBy('invoiceDate__year')
        .all(),
    'select extract(year from invoice_date)::int as year, count(*)::int, sum(total) from invoice group by 1 order by 1',
  );

  question(
    'Which three months brought the most?',
    () =>
      Invoice.objects
        .annotate({ month: F('invoiceDate').trunc('month') })
        .groupBy('month')
        .annotate({ revenue: sum('total') })
        .orderBy('-revenue', 'month')
        .limit(3)
        .all(),
    "select date_trunc('month', invoice_date), sum(total) from invoice group by 1 order by 2 desc, 1 limit 3",
  );

  question(
    'How many customers does each representative serve, and how many of them in the USA?',
    () =>
      Employee.objects
        .annotate({
          served: count('customers'),
          usa: count('customers', { where: { customers__country: 'USA' } }),
        })
        .filter({ served__gt: 0 })
        .orderBy('lastName')
        .values('lastName', 'served', 'usa'),
    `select e.last_name, count(*)::int as served, (count(*) filter (where c.country = 'USA'))::int as usa
     from employee e join customer c on c.support_rep_id = e.employee_id group by e.employee_id order by 1`,
  );

  question(
    'Which three artists earned the most?',
    () =>
      Artist.objects
        .annotate({
          revenue: sum(F('albums__tracks__sales__unitPrice').mul(F('albums__tracks__sales__quantity'))),
        })
        .orderBy(F('revenue').desc({ nulls: 'last' }))
        .limit(3)
        .values('name', 'revenue'),
    `select a.name, sum(l.unit_price * l.quantity)
     from artist a join album using (artist_id) join track using (album_id) join invoice_line l using (track_id)
     group by a.artist_id order by 2 desc, a.artist_id limit 3`,
  );

  question(
    'Who reports to each manager?',
    () =>
      Employee.objects
        .filter({ reports__isnull: false })
        .annotate({ names: collect('reports__lastName', { orderBy: 'reports__lastName' }) })
        .orderBy('lastName')
        .values('lastName', 'names'),
    `select m.last_name, array_agg(e.last_name order by e.last_name)
     from employee m join employee e on e.reports_to = m.employee_id group by m.employee_id order by 1`,
  );

  question(
    'How many tracks are short, medium and long?',
    () =>
      Track.objects
        .annotate({
          band: when({ milliseconds__lt: 180_000 }, 'short')
            .when({ milliseconds__lt: 360_000 }, 'medium')
            .else('long'),
        })
        .groupBy('band')
        .annotate({ n: count() })
        .orderBy('band')
        .all(),
    `select case when milliseconds < 180000 then 'short' when milliseconds < 360000 then 'medium' else 'long' end as band,
       count(*)::int from track group by 1 order by 1`,
  );

  question(
    'What goes on the label: the company, or else the full name?',
    () =>
      Customer.objects
        .filter({ pk__lte: 3 })
        .annotate({ label: F('company').orElse(F('firstName').concat(' ', F('lastName'))) })
        .orderBy('pk')
        .valuesList('label'),
    "select coalesce(company, concat(first_name, ' ', last_name)) from customer where customer_id <= 3 order by customer_id",
  );

  question(
    'How many tracks are longer than the mean of their album?',
    () =>
      Track.objects
        .filter({
          milliseconds__gt: Track.objects.filter({ album: outer('album') }).scalar(avg('milliseconds')),
        })
        .count(),
    'select count(*)::int from track t where milliseconds > (select avg(milliseconds) from track o where o.album_id = t.album_id)',
  );

  question(
    'How many customers share their city with another?',
    () =>
      Customer.objects
        .filter(exists(Customer.objects.filter({ city: outer('city'), pk__ne: outer('pk') })))
        .count(),
    `select count(*)::int from customer c
     where exists (select from customer o where o.city = c.city and o.customer_id <> c.customer_id)`,
  );

  question(
    'Which are the two longest tracks of the first two genres?',
    () =>
      Track.objects
        .filter({ genre__lte: 2 })
        .annotate({ n: rowNumber().over({ partitionBy: 'genre', orderBy: '-milliseconds' }) })
        .filter({ n__lte: 2 })
        .orderBy('genre', 'n')
        .values('genre', 'name'),
    `select genre_id, name from (
       select genre_id, name, row_number() over (partition by genre_id order by milliseconds desc, track_id) as n
       from track where genre_id <= 2) numbered
     where n <= 2 order by genre_id, n`,
  );

  question(
    'Which is the largest invoice of each country from B to C?',
    () =>
      Invoice.objects
        .filter({ billingCountry__regex: '^[BC]' })
        .orderBy('billingCountry', '-total')
        .distinct('billingCountry')
        .values('billingCountry', 'id', 'total'),
    `select distinct on (billing_country) billing_country, invoice_id, total from invoice
     where billing_country ~ '^[BC]' order by billing_country, total desc, invoice_id`,
  );

  if (backend.supports('search'))
    question(
      'How many tracks are named for love, and not for a baby?',
      () => Track.objects.filter({ name__search: 'love -baby' }).count(),
      "select count(*)::int from track where to_tsvector('english', name) @@ websearch_to_tsquery('english', 'love -baby')",
    );

  question(
    "What is each country's share of the revenue?",
    () =>
      Invoice.objects
        .groupBy('billingCountry')
        .annotate({
          share: sum('total')
            .mul(100)
            .div(sum(sum('total')).over())
            .round(1),
        })
        .orderBy('-share', 'billingCountry')
        .all(),
    `select billing_country, round(sum(total) * 100 / sum(sum(total)) over (), 1)
     from invoice group by 1 order by 2 desc, 1`,
  );

  question(
    'How many customers made their first purchase in each year?',
    () =>
      Customer.objects
        .annotate({
          since: Invoice.objects.filter({ customer: outer('pk') }).scalar(min('invoiceDate__year')),
        })
        .groupBy('since')
        .annotate({ n: count(), revenue: sum('invoices__total') })
        .orderBy('since')
        .all(),
    `select since, count(*)::int, sum(spent) from (
       select extract(year from min(invoice_date))::int as since, sum(total) as spent from invoice group by customer_id) own
     group by 1 order by 1`,
  );

  question(
    'How many invoices came within 100 days of the one before?',
    () =>
      Invoice.objects
        .annotate({ previous: lag('invoiceDate').over({ partitionBy: 'customer', orderBy: 'invoiceDate' }) })
        .filter({ invoiceDate__lte: F('previous').add({ days: 100 }) })
        .count(),
    `select count(*)::int from (
       select invoice_date, lag(invoice_date) over (partition by customer_id order by invoice_date) from invoice) paired
     where invoice_date <= lag + interval '100 days'`,
  );

  question(
    'What did each employee sell, with all who work under them?',
    () => {
      const team = Employee.objects.filter(descendantsOf('boss', outer(outer('pk')), { includeSelf: true }));
      const sold = Invoice.objects.filter({ customer__supportRep__in: team }).scalar(sum('total'));
      return Employee.objects.annotate({ sold }).orderBy('id').values('id', 'sold');
    },
    `with recursive team as (
       select employee_id as head, employee_id as member from employee
       union select head, employee_id from team join employee on reports_to = member)
     select head, sum(total) from team left join customer on support_rep_id = member left join invoice using (customer_id)
     group by 1 order by 1`,
    'outerInDerived',
  );
});
