import { afterEach, beforeAll, beforeEach } from '@jest/globals';
import { check, defineModel, field, type Signal, sql, unique, z } from 'modelsmith';
import type { Backend } from '../../../../test/support/backends.js';
import { emptyTables } from '../../../../test/support/vendor-sql.js';

/** The models that the write tests share, emptied before each test. */
export function openLibrary(backend: Backend) {
  const statements: string[] = [];
  const afterCommitErrors: unknown[] = [];
  const db = backend.open<{ Author: typeof Author; Book: typeof Book; Tag: typeof Tag }>({
    onQuery: (event) => statements.push(event.sql),
    onAfterCommitError: (error) => afterCommitErrors.push(error),
  });
  const Base = defineModel('Base', {
    abstract: true,
    database: db,
    fields: { id: field.id() },
    orderBy: 'id',
  });
  const Author = defineModel('Author', {
    extends: Base,
    fields: {
      name: field.text({ unique: true, validate: z.string().trim() }),
      password: field.string({ maxLength: 30, default: '' }),
      active: field.boolean({ default: true }),
      version: field.version(),
    },
  });
  const Tag = defineModel('Tag', { extends: Base, fields: { name: field.text() } });
  const Book = defineModel('Book', {
    extends: Base,
    fields: {
      title: field.text(),
      stock: field.integer({ default: 0, min: 0 }),
      price: field.decimal({ precision: 6, scale: 2, default: '1.50' }),
      author: field.foreignKey(Author, { nullable: true }),
      tags: field.manyToMany(Tag),
    },
    constraints: [check('has_a_title', "title <> ''")],
  });
  let clock = 0;
  const Page = defineModel('Page', {
    extends: Base,
    fields: {
      slug: field.text({ unique: true }),
      title: field.text({ default: 'untitled' }),
      words: field.array(field.text(), { default: [] }),
      views: field.integer({ serverDefault: sql`7` }),
      touched: field.integer({ default: 0, onUpdate: () => ++clock }),
      version: field.version(),
    },
  });
  const Seat = defineModel('Seat', {
    database: db,
    fields: {
      row: field.integer(),
      place: field.integer(),
      holder: field.text({ nullable: true }),
      live: field.boolean({ default: true }),
      from: field.integer({ default: 0 }),
      to: field.integer({ default: 10 }),
    },
    primaryKey: ['row', 'place'],
    orderBy: ['row', 'place'],
    constraints: [unique('holder', { where: 'live' })],
    validate: ({ from, to }) => from <= to || 'ends before it starts',
  });

  const disconnects: (() => void)[] = [];
  /** Connects a receiver for one test. */
  function on<Payload>(signal: Signal<Payload>, ...args: Parameters<Signal<Payload>['connect']>): void {
    disconnects.push(signal.connect(...args));
  }

  /** The statements that some work sends. `onQuery` is not told of those that open and end transactions. */
  async function sent(work: () => Promise<unknown>): Promise<string[]> {
    statements.length = 0;
    await work();
    return statements.splice(0);
  }

  beforeAll(() => db.createTables());
  beforeEach(async () => {
    clock = 0;
    await emptyTables(backend, db, ['books', 'authors', 'tags', 'pages']);
    await db.raw('delete from seats');
  });
  afterEach(() => {
    for (const disconnect of disconnects.splice(0)) disconnect();
  });
  return { db, Base, Author, Book, Tag, Page, Seat, on, sent, afterCommitErrors };
}

export const times = <T>(count: number, make: (at: number) => T): T[] =>
  Array.from({ length: count }, (_, at) => make(at));
