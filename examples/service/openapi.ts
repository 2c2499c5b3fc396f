import { z } from 'modelsmith';
import { failure } from './errors.js';
import { Author, BOOK_SEARCH, Book, Order, OrderLine, SHOPS } from './models.js';
import { orderRequest } from './orders.js';

// `required` keeps `id` in what is promised, which an extended schema would make optional.
const author = Author.schemas.output.required();
const book = Book.schemas.output.required();
const bookWithAuthor = book.extend({ author });
const line = OrderLine.schemas.output.required();
const order = Order.schemas.output.required();

function json(description: string, schema: z.ZodType, io: 'input' | 'output'): object {
  return { description, content: { 'application/json': { schema: z.toJSONSchema(schema, { io }) } } };
}

function operation(status: number, response?: z.ZodType, request?: z.ZodType): object {
  return {
    requestBody: request && { required: true, ...json('Values', request, 'input') },
    responses: {
      [status]: response ? json('Success', response, 'output') : { description: 'Success' },
      default: json('Failure', failure, 'output'),
    },
  };
}

const shop = [{ name: 'shop', in: 'header', schema: { enum: SHOPS } }];
const id = [...shop, { name: 'id', in: 'path', required: true, schema: { type: 'integer' } }];
const search = [...BOOK_SEARCH.filter, 'orderBy', 'after', 'size'].map((name) => ({
  name,
  in: 'query',
  schema: { type: 'string' },
}));

export const openApiDocument = {
  openapi: '3.1.0',
  info: { title: 'Bookshop', version: '1.0.0' },
  paths: {
    '/authors': { parameters: shop, post: operation(201, author, Author.schemas.create) },
    '/authors/{id}': {
      parameters: id,
      get: operation(200, author.extend({ bookCount: z.int() })),
      delete: operation(204),
    },
    '/books': {
      parameters: shop,
      get: {
        parameters: search,
        ...operation(200, z.object({ items: z.array(bookWithAuthor), next: z.string().nullable() })),
      },
      post: operation(201, book, Book.schemas.create),
    },
    '/books/{id}': {
      parameters: id,
      get: operation(200, bookWithAuthor),
      patch: operation(200, book, Book.schemas.update),
      delete: operation(204),
    },
    '/orders': {
      parameters: shop,
      post: operation(201, order.extend({ lines: z.array(line) }), orderRequest),
    },
    '/orders/{id}': {
      parameters: id,
      get: operation(200, order.extend({ lines: z.array(line.extend({ book })) })),
    },
  },
};
