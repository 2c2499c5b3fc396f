// What `npm start` runs. It uses DATABASE_URL if that is set, and otherwise Postgres inside this process.
import { randomBytes } from 'node:crypto';
import { count, createDatabase, defineModel, field, ModelDefinitionError } from 'modelsmith';

interface Models {
  Author: typeof Author;
  Book: typeof Book;
}
const db = createDatabase<Models>(process.env.DATABASE_URL || 'pglite:memory');

// A new schema for each run, so that nothing else in the database is touched.
const schema = `modelsmith_tour_${randomBytes(6).toString('hex')}`;

const Base = defineModel('Base', {
  abstract: true,
  database: db,
  schema,
  fields: { id: field.id(), createdAt: field.dateTime({ default: () => new Date() }) },
});

const Author = defineModel('Author', {
  extends: Base,
  fields: { name: field.string({ maxLength: 100 }) },
});

const Book = defineModel('Book', {
  extends: Base,
  fields: {
    title: field.string({ maxLength: 200 }),
    author: field.foreignKey(Author, { relatedName: 'books', onDelete: 'cascade' }),
  },
});

console.log('1. The rules refuse a bad definition\n');
try {
  defineModel('book_review', { extends: Base, methods: { PublishNow() {} } });
} catch (error) {
  if (!(error instanceof ModelDefinitionError)) throw error;
  console.log(error.message);
}

console.log('\n2. Book inherits id and createdAt from Base\n');
console.log(Object.keys(Book.meta.fields).join(', '));

console.log('\n3. A signal tells of each book that is stored\n');
Book.signals.postSave.connect(({ instance }) => console.log(`Saved ${instance.title}`), {
  afterCommit: true,
});

await db.createTables();
try {
  await Author.objects.create({ name: 'Ann', books: [{ title: 'Tides' }, { title: 'Harbours' }] });
  await Author.objects.create({ name: 'Bo', books: [{ title: 'Dunes' }] });

  console.log('\n4. Queries cross relations, in both directions\n');
  const books = Book.objects.filter({ author__name__istartswith: 'a' }).orderBy('title');
  for (const book of await books.selectRelated('author').all()) {
    console.log(`${book.title}, by ${book.author.name}`);
  }
  const authors = Author.objects.annotate({ written: count('books') }).orderBy('-written');
  console.log(await authors.values('name', 'written'));
} finally {
  await db.dropTables();
  await db.raw(`drop schema ${schema}`);
  await db.close();
}
