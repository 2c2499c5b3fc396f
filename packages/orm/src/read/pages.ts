import { createHash } from 'node:crypto';
import { callOn, readOptions, wholeNumber } from '../arguments.js';
import { isDataFault } from '../dialect/value-faults.js';
import { DatabaseError } from '../errors.js';
import type { Instance } from '../model/mapping.js';
import { LIMITS } from '../query/limits.js';
import { totalOrder } from '../query/ordering.js';
import { Bound, isSliced, type Ordering, type Query, queryFault } from '../query/query.js';
import type { Term } from '../query/term.js';
import { conditionsOf, detailsOf, operandsOf, termsIn } from '../query/term-parts.js';
import { prepareCount } from './fetch.js';
import { prefetch } from './prefetch.js';
import { databaseFor, prepareRows, send, sendAll } from './prepare.js';

function pageSize(query: Query, call: string, size: unknown): number {
  if (isSliced(query)) throw queryFault(query, `${call} sets the limit and the offset itself. Remove yours.`);
  return wholeNumber(callOn(query.mapping, `The size for ${call}`), size, 1, LIMITS.pageSize);
}

export async function paginate(query: Query, given: unknown): Promise<{ items: Instance[]; total: number }> {
  const options = readOptions(callOn(query.mapping, 'paginate()'), given, ['page', 'size']);
  const size = pageSize(query, 'paginate()', options.size);
  const page = wholeNumber(callOn(query.mapping, 'The page for paginate()'), options.page ?? 1, 1, 2 ** 31);
  const paged: Query = { ...query, limit: new Bound(size), offset: new Bound((page - 1) * size) };
  const database = databaseFor(paged);
  const prepared = prepareRows(paged);
  const [rows = [], counted] = await sendAll(paged, database, [
    prepared,
    prepareCount({ ...query, lock: undefined }),
  ]);
  const items = prepared.read(rows, database);
  await prefetch(paged, items);
  return { items, total: Number(counted?.[0]?.[0]) };
}

/** A cursor holds the last row's sort values as the database prints them, so it is exact for every type. */
export async function cursorPage(
  query: Query,
  given: unknown,
): Promise<{ items: Instance[]; next: string | null }> {
  const options = readOptions(callOn(query.mapping, 'cursorPage()'), given, ['after', 'size']);
  const size = pageSize(query, 'cursorPage()', options.size);
  if (query.groups.length > 0) throw queryFault(query, 'cursorPage() cannot walk groups. Use paginate().');
  query.mapping.requireKey('cursorPage()');
  const order = totalOrder(query);
  const values =
    options.after === undefined || options.after === null ? [] : readCursor(query, order, options.after);
  const after = order
    .slice(0, values.length)
    .map(({ term }, at) => cursorValue(query, term, values[at] ?? null));
  const paged: Query = { ...query, order, after, limit: new Bound(size + 1) };

  const database = databaseFor(paged);
  const prepared = prepareRows(paged);
  const rows = await send(paged, database, prepared).catch((error: unknown) => {
    throw after.length > 0 && error instanceof DatabaseError && isDataFault(error.code)
      ? Object.assign(damaged(query), { cause: error })
      : error;
  });
  const last = rows.length > size ? rows[size - 1]?.slice(-order.length) : undefined;
  const items = prepared.read(rows.slice(0, size), database);
  await prefetch(paged, items);
  if (!last) return { items, next: null };
  const payload = Buffer.from(JSON.stringify(last)).toString('base64url');
  return { items, next: `${payload}.${checksum(query, order, payload)}` };
}

function cursorValue(query: Query, term: Term, printed: string | null): Bound | null {
  if (printed === null) return null;
  const value = query.mapping.dialect.values.fromPrinted(printed, term);
  if (value === undefined) throw damaged(query);
  return new Bound(value);
}

function readCursor(query: Query, order: readonly Ordering[], cursor: unknown): (string | null)[] {
  const [payload = '', sum, ...rest] = typeof cursor === 'string' ? cursor.split('.') : [];
  if (rest.length > 0 || sum !== checksum(query, order, payload)) throw damaged(query);
  try {
    const values: unknown = JSON.parse(Buffer.from(payload, 'base64url').toString());
    const isText = (value: unknown): boolean => value === null || typeof value === 'string';
    if (Array.isArray(values) && values.length === order.length && values.every(isText)) return values;
  } catch {
    // Reported below, like any other damage.
  }
  throw damaged(query);
}

/** It finds damage, and a cursor from another order. It is no signature: a cursor only says where to start. */
function checksum({ mapping }: Query, order: readonly Ordering[], payload: string): string {
  const described = order.map(({ term, descending, nullsFirst }) => [describe(term), descending, nullsFirst]);
  const text = JSON.stringify([mapping.meta.table, described, payload]);
  return createHash('sha256').update(text).digest('base64url').slice(0, 11);
}

// Cursors that earlier releases gave out describe arithmetic by its sign.
const SIGNS: Readonly<Record<string, string>> = { add: '+', sub: '-', mul: '*', div: '/' };

function describe(term: Term): unknown {
  if (term.type === 'column')
    return [...term.hops.map((hop) => (hop === 'through' ? hop : hop.name)), term.column.name];
  if (term.type === 'constant') return String(term.bound.value);
  const parts = [...operandsOf(term), ...conditionsOf(term).flatMap(termsIn)].map(describe);
  if (term.type === 'fragment') return [...term.texts, ...parts];
  if (term.type === 'aggregate') return [term.name, term.distinct, ...(term.of ? parts : [null, ...parts])];
  return [(term.type === 'operation' && SIGNS[term.name]) || detailsOf(term), ...parts];
}

function damaged(query: Query): Error {
  return queryFault(
    query,
    "The cursor is damaged, or comes from another order. Pass a page's 'next' unchanged, or start again.",
    { reason: 'input' },
  );
}
