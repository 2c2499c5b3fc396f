import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { createModelFactory, field, z } from 'modelsmith';
import { houseRules } from '../../examples/service/house-rules.js';
import { postgres } from '../support/backends.js';
import { root, tsx } from '../support/run.js';

const env = { DATABASE_URL: postgres.url(), PORT: '0' };
let server: ChildProcess;
let origin: string;
let log = '';

function logged(pattern: RegExp): Promise<string> {
  return new Promise((resolve, reject) => {
    const look = () => pattern.test(log) && resolve(pattern.exec(log)?.[0] ?? '');
    server.stdout?.on('data', look);
    server.once('exit', () => reject(new Error(`The service ended:\n${log}`)));
    look();
  });
}

beforeAll(async () => {
  server = spawn(process.execPath, ['--import', 'tsx', 'examples/service/server.ts'], {
    cwd: root,
    env: { ...process.env, ...env },
  });
  for (const stream of [server.stdout, server.stderr])
    stream?.on('data', (text) => {
      log += text;
    });
  origin = await logged(/http:\S+(?=\n)/);
});
afterAll(() => void server.kill('SIGKILL'));

// biome-ignore lint/suspicious/noExplicitAny: a response is whatever JSON the service sent
type Json = any;

async function call(
  method: string,
  path: string,
  body?: unknown,
  shop?: string,
): Promise<{ status: number; body: Json }> {
  const response = await fetch(origin + path, {
    method,
    headers: shop ? { shop } : {},
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
  const text = await response.text();
  return { status: response.status, body: text && JSON.parse(text) };
}

/** A call whose response must be what the OpenAPI document promises. */
async function documented(method: string, path: string, body?: unknown): ReturnType<typeof call> {
  const response = await call(method, path, body);
  const { paths } = (await call('GET', '/openapi.json')).body;
  const { responses } = paths[path.replace(/\?.*/, '').replace(/(?<=.\/).+/, '{id}')][method.toLowerCase()];
  const { content } = responses[response.status < 400 ? response.status : 'default'];
  if (content) z.fromJSONSchema(content['application/json'].schema).parse(response.body);
  return response;
}

let authors = 0;

async function shelve(...books: object[]): Promise<{ author: Json; books: Json[] }> {
  const author = (await documented('POST', '/authors', { name: `Author ${++authors}` })).body;
  const stored = [];
  for (const book of books) {
    const values = { title: 'Tides', price: '9.50', authorId: author.id, ...book };
    stored.push((await documented('POST', '/books', values)).body);
  }
  return { author, books: stored };
}

const stockOf = async ({ id }: Json) => (await call('GET', `/books/${id}`)).body.stock;

test('the committed migrations match the models', async () => {
  const paths = ['--models', 'examples/service/models.ts', '--dir', 'examples/service/migrations'];
  const output = await tsx(['packages/orm/src/cli/main.ts', 'migrate', 'make', '--check', ...paths], { env });
  expect(output).toContain('No changes');
});

test('the house rule refuses money in a float', () => {
  const defineModel = createModelFactory({ plugins: [houseRules] });
  expect(() => defineModel('Gift', { abstract: true, fields: { price: field.float() } })).toThrow(
    'Gift.price holds money',
  );
});

test('a book is created, read, changed and deleted', async () => {
  const { author, books } = await shelve({ price: 12.5, stock: '3' });
  const path = `/books/${books[0].id}`;
  expect((await documented('GET', path)).body).toMatchObject({
    price: '12.50',
    stock: 3,
    genre: 'novel',
    author,
  });
  expect((await documented('GET', `/authors/${author.id}`)).body.bookCount).toBe(1);
  const changed = await documented('PATCH', path, { title: 'Dunes' });
  expect(changed.body).toMatchObject({ title: 'Dunes', stock: 3, version: 2 });
  expect((await documented('DELETE', path)).status).toBe(204);
  expect((await documented('GET', path)).status).toBe(404);
  expect((await documented('GET', `/authors/${author.id}`)).body.bookCount).toBe(0);
});

test('a bad body gets all its faults at once', async () => {
  const { status, body } = await documented('POST', '/books', {
    id: 1,
    title: '',
    genre: 'opera',
    price: '1.234',
  });
  expect(status).toBe(422);
  expect(body.issues.map(({ path }: Json) => path[0]).sort()).toEqual([
    'authorId',
    'genre',
    'id',
    'price',
    'title',
  ]);
});

test.each([
  [400, 'POST', '/authors', '{"name":'],
  [400, 'GET', '/books/seven', undefined],
  [400, 'GET', '/books?stock__gt=0', undefined],
  [400, 'GET', '/books?orderBy=stock', undefined],
  [400, 'GET', '/books?price__lte=cheap', undefined],
  [400, 'GET', '/books?after=damaged', undefined],
  [400, 'GET', '/books?size=many', undefined],
  [404, 'GET', '/orders/999999', undefined],
  [409, 'POST', '/books', { title: 'Tides', price: 1, authorId: 999_999 }],
  [422, 'POST', '/authors', null],
  [422, 'POST', '/orders', { email: 'ann@example.com', lines: [{ bookId: 1, quantity: 1, unitPrice: '0' }] }],
])('%i for %s %s %j', async (status, method, path, body) => {
  expect((await documented(method, path, body)).status).toBe(status);
});

test('a broken constraint is a conflict', async () => {
  const { author } = await shelve({});
  expect(await documented('POST', '/authors', { name: author.name })).toMatchObject({
    status: 409,
    body: { issues: [{ path: ['name'] }] },
  });
  expect((await documented('DELETE', `/authors/${author.id}`)).status).toBe(409);
});

test('one shop never reaches the rows of the other', async () => {
  const { author, books } = await shelve({ stock: 1 });
  const south = (method: string, path: string, body?: unknown) => call(method, path, body, 'south');
  const book = `/books/${books[0].id}`;
  const order = { email: 'cy@example.com', lines: [{ bookId: books[0].id, quantity: 1 }] };
  expect({
    listed: (await south('GET', '/books')).body.items,
    read: (await south('GET', book)).status,
    changed: (await south('PATCH', book, { title: 'Mine' })).status,
    deleted: (await south('DELETE', book)).status,
    ordered: (await south('POST', '/orders', order)).status,
    pointedTo: (await south('POST', '/books', { title: 'Mine', price: 1, authorId: author.id })).status,
    claimed: (await south('POST', '/authors', { name: 'Cy', shop: 'north' })).status,
    namesake: (await south('POST', '/authors', { name: author.name })).status,
    unknown: (await call('GET', '/books', undefined, 'west')).status,
  }).toEqual({
    listed: [],
    read: 404,
    changed: 404,
    deleted: 404,
    ordered: 404,
    pointedTo: 409,
    claimed: 422,
    namesake: 201,
    unknown: 404,
  });
  expect((await call('GET', book)).body).toMatchObject({ title: 'Tides', stock: 1 });
});

test('a bad filter is named', async () => {
  const { body } = await documented('GET', '/books?price__lte=cheap');
  expect(body.issues).toMatchObject([{ path: ['price__lte'] }]);
});

test('a cursor walks a filtered list once, through ties', async () => {
  const { author, books } = await shelve(...[3, 9, 3, 3, 50, 1].map((price) => ({ price })));
  const search = new URLSearchParams({
    author__name: author.name,
    price__lte: '10',
    orderBy: '-price',
    size: '2',
  });
  const pages: Json[][] = [];
  do {
    const { items, next } = (await documented('GET', `/books?${search}`)).body;
    pages.push(items);
    search.set('after', next ?? '');
  } while (search.get('after'));
  expect(pages.map((page) => page.map(({ price }) => Number(price)))).toEqual([[9, 3], [3, 3], [1]]);
  expect(new Set(pages.flat().map(({ id }) => id)).size).toBe(books.length - 1);
});

test('an order is stored whole or not at all, and only a stored one is mailed', async () => {
  const { books } = await shelve({ stock: 5 }, { stock: 1 });
  const order = (email: string, quantity: number) =>
    documented('POST', '/orders', { email, lines: books.map(({ id }) => ({ bookId: id, quantity })) });

  expect((await order('greedy@example.com', 2)).status).toBe(409);
  expect(await Promise.all(books.map(stockOf))).toEqual([5, 1]);

  const placed = await order('ann@example.com', 1);
  expect(placed.status).toBe(201);
  expect(placed.body).not.toHaveProperty('email');
  expect(await Promise.all(books.map(stockOf))).toEqual([4, 0]);
  await logged(/Mail to ann@/);
  expect(log).not.toContain('greedy@');

  await call('DELETE', `/books/${books[0].id}`);
  const { lines } = (await documented('GET', `/orders/${placed.body.id}`)).body;
  expect(lines).toMatchObject(books.map(({ id }) => ({ quantity: 1, unitPrice: '9.50', book: { id } })));
});

test('orders at the same time never sell more than there is', async () => {
  const { books } = await shelve({ stock: 3 });
  const order = { email: 'bo@example.com', lines: [{ bookId: books[0].id, quantity: 1 }] };
  const responses = await Promise.all(Array.from({ length: 6 }, () => call('POST', '/orders', order)));
  expect(responses.map(({ status }) => status).sort()).toEqual([201, 201, 201, 409, 409, 409]);
  expect(await stockOf(books[0])).toBe(0);
});

test('SIGTERM ends the service cleanly', async () => {
  server.kill('SIGTERM');
  expect(await once(server, 'exit')).toEqual([0, null]);
});
