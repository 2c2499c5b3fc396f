import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { count } from 'modelsmith';
import { answerError } from './errors.js';
import { Author, BOOK_SEARCH, Book, db, Order, SHOPS } from './models.js';
import { openApiDocument } from './openapi.js';
import { orderRequest, placeOrder } from './orders.js';

export const app = new Hono().onError(answerError);

// Every query of a request sees one shop. A real service would take it from the caller's session.
app.use((c, next) => {
  const shop = SHOPS.find((name) => name === (c.req.header('shop') ?? 'north'));
  if (!shop) throw new HTTPException(404, { message: 'There is no such shop.' });
  return db.withTenant(shop, next);
});

function body(c: Context): Promise<unknown> {
  return c.req.json().catch(() => {
    throw new HTTPException(400, { message: 'The body must be JSON.' });
  });
}

function pageSize(text: string): number {
  if (!/^[1-9]\d*$/.test(text))
    throw new HTTPException(400, { message: 'The size must be a whole number, 1 or more.' });
  return Math.min(Number(text), 100);
}

const byId = (c: Context) => ({ id: Number(c.req.param('id')) });

app.get('/openapi.json', (c) => c.json(openApiDocument));

app.post('/authors', async (c) => c.json(await Author.objects.create(Author.parse(await body(c))), 201));

app.get('/authors/:id', async (c) => {
  return c.json(await Author.objects.annotate({ bookCount: count('books') }).get(byId(c)));
});

app.delete('/authors/:id', async (c) => {
  await (await Author.objects.get(byId(c))).delete();
  return c.body(null, 204);
});

app.get('/books', async (c) => {
  const { after, size = '20', ...search } = c.req.query();
  const page = await Book.objects
    .fromQuery(search, BOOK_SEARCH)
    .selectRelated('author')
    .cursorPage({ after, size: pageSize(size) });
  return c.json(page);
});

app.post('/books', async (c) => c.json(await Book.objects.create(Book.parse(await body(c))), 201));

app.get('/books/:id', async (c) => c.json(await Book.objects.selectRelated('author').get(byId(c))));

app.patch('/books/:id', async (c) => {
  const changes = Book.parse(await body(c), { partial: true });
  const book = await Book.objects.get(byId(c));
  return c.json(await book.update(changes));
});

app.delete('/books/:id', async (c) => {
  await (await Book.objects.get(byId(c))).delete();
  return c.body(null, 204);
});

app.post('/orders', async (c) => c.json(await placeOrder(orderRequest.parse(await body(c))), 201));

app.get('/orders/:id', async (c) => c.json(await Order.objects.prefetchRelated('lines__book').get(byId(c))));
