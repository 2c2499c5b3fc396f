import { createDatabase, createModelFactory, field, SoftDeletable, Timestamped, unique, z } from 'modelsmith';
import { houseRules } from './house-rules.js';

export interface Models {
  Author: typeof Author;
  Book: typeof Book;
  Order: typeof Order;
  OrderLine: typeof OrderLine;
}

export const db = createDatabase<Models>(process.env.DATABASE_URL);

const defineModel = createModelFactory({ database: db, plugins: [houseRules] });

/** The tenants. Each has authors, books and orders of its own. */
export const SHOPS = ['north', 'south'] as const;

const Owned = defineModel('Owned', {
  abstract: true,
  tenant: 'shop',
  // New rows get the current shop. The default is for those that a migration finds without one.
  fields: { id: field.id(), shop: field.string({ choices: SHOPS, default: 'north', hidden: true }) },
});

const Base = defineModel('Base', { abstract: true, extends: [Timestamped, Owned] });

export const Author = defineModel('Author', {
  extends: Base,
  fields: { name: field.string({ minLength: 1, maxLength: 100 }) },
  constraints: [unique('shop', 'name')],
});

// Old orders still refer to a book that is no longer sold, so deleting one only hides it.
export const Book = defineModel('Book', {
  extends: [Base, SoftDeletable],
  fields: {
    title: field.string({ minLength: 1, maxLength: 200 }),
    genre: field.string({ choices: ['novel', 'essay', 'poetry'], default: 'novel' }),
    price: field.decimal({ precision: 8, scale: 2, min: 0 }),
    stock: field.integer({ min: 0, default: 0 }),
    author: field.foreignKey(Author),
    version: field.version(),
  },
});

/** What a request may filter and order books by. */
export const BOOK_SEARCH = {
  filter: ['genre', 'title__icontains', 'price__lte', 'author__name'],
  orderBy: ['title', 'price', 'createdAt'],
} as const;

export const Order = defineModel('Order', {
  extends: Base,
  fields: { email: field.string({ maxLength: 200, validate: z.email(), hidden: true }) },
});

export const OrderLine = defineModel('OrderLine', {
  extends: Owned,
  fields: {
    order: field.foreignKey(Order, { relatedName: 'lines', onDelete: 'cascade', readOnly: true }),
    book: field.foreignKey(Book),
    quantity: field.integer({ min: 1, max: 100 }),
    unitPrice: field.decimal({ precision: 8, scale: 2, readOnly: true }),
  },
  constraints: [unique('order', 'book')],
});
