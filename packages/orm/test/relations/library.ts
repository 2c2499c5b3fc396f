import { beforeAll, beforeEach } from '@jest/globals';
import { check, createModelFactory, field, z } from 'modelsmith';
import type { Backend } from '../../../../test/support/backends.js';
import { tablesIn } from '../../../../test/support/vendor-sql.js';

const point = (sqlType: string) =>
  field.custom({
    sqlType,
    schema: z.object({ x: z.number(), y: z.number() }),
    toDatabase: ({ x, y }) => `(${x},${y})`,
    fromDatabase: (text) => {
      const [x = 0, y = 0] = text.slice(1, -1).split(',').map(Number);
      return { x, y };
    },
    nullable: true,
  });

/** Models with every kind of relation and of key, on tables that are emptied before each test. */
export function openLibrary(backend: Backend) {
  interface Models {
    Author: typeof Author;
    Profile: typeof Profile;
    Tag: typeof Tag;
    Book: typeof Book;
    Review: typeof Review;
    Club: typeof Club;
    Membership: typeof Membership;
    Sample: typeof Sample;
    Chapter: typeof Chapter;
    Part: typeof Part;
  }
  const sent: string[] = [];
  const db = backend.open<Models>({ onQuery: ({ sql }) => void sent.push(sql) });
  const define = createModelFactory({ database: db });

  const Author = define('Author', {
    fields: {
      id: field.id(),
      name: field.text({ unique: true }),
      mentor: field.foreignKey('self', { nullable: true, relatedName: 'pupils', onDelete: 'setNull' }),
      best: field.foreignKey('Book', { nullable: true, relatedName: false, onDelete: 'setNull' }),
      follows: field.manyToMany('self', { relatedName: 'followers' }),
      samples: field.manyToMany('Sample', { relatedName: 'fans' }),
    },
    methods: {
      greet(): string {
        return `Hello, ${this.name}`;
      },
    },
  });
  const Profile = define('Profile', {
    fields: { author: field.oneToOne(Author, { primaryKey: true, onDelete: 'cascade' }), bio: field.text() },
  });
  const Tag = define('Tag', { fields: { slug: field.string({ maxLength: 20, primaryKey: true }) } });
  const Tagging = define('Tagging', { abstract: true, fields: { weight: field.integer({ default: 1 }) } });
  const Book = define('Book', {
    fields: {
      id: field.id({ type: 'bigint' }),
      title: field.text(),
      author: field.foreignKey(Author, { onDelete: 'cascade' }),
      editor: field.foreignKey(Author, { nullable: true, relatedName: 'edited' }),
      tags: field.manyToMany(Tag, { through: Tagging }),
    },
  });
  const Review = define('Review', {
    fields: {
      id: field.id(),
      stars: field.integer(),
      book: field.foreignKey(Book, { onDelete: 'noAction' }),
      club: field.foreignKey('Club', { nullable: true }),
      tag: field.foreignKey(Tag, { nullable: true }),
    },
  });
  const Club = define('Club', {
    fields: {
      id: field.id({ type: 'uuid' }),
      name: field.text(),
      members: field.manyToMany(Author, { through: 'Membership', throughFields: ['club', 'member'] }),
    },
  });
  // It has no unique pair, so only the ORM keeps a member from being linked twice.
  const Membership = define('Membership', {
    fields: {
      id: field.id(),
      club: field.foreignKey(Club, { onDelete: 'cascade' }),
      sponsor: field.foreignKey(Author, { nullable: true, relatedName: 'sponsored' }),
      member: field.foreignKey(Author, { onDelete: 'cascade' }),
      role: field.text({ default: 'member' }),
    },
  });
  const Chapter = define('Chapter', {
    primaryKey: ['number', 'title'],
    fields: {
      number: field.integer(),
      title: field.text(),
      book: field.foreignKey(Book, { nullable: true }),
    },
  });
  const Part = define('Part', {
    fields: {
      id: field.id(),
      root: field.foreignKey('self', { relatedName: false }),
      spare: field.foreignKey('self', { nullable: true, relatedName: false }),
      isSpared: field.boolean({ default: false }),
    },
    constraints: [check('spared', 'not is_spared or spare_id is not null')],
  });
  const Sample = define('Sample', {
    fields: {
      id: field.id(),
      owner: field.foreignKey(Author, { relatedName: 'owned' }),
      parent: field.foreignKey('self', { nullable: true, relatedName: 'children' }),
      version: field.version(),
      small: field.smallInteger({ nullable: true }),
      big: field.bigInteger({ nullable: true }),
      float: field.float({ nullable: true }),
      decimal: field.decimal({ precision: 30, scale: 10, nullable: true }),
      text: field.text({ nullable: true }),
      flag: field.boolean({ nullable: true }),
      uuid: field.uuid({ nullable: true }),
      bytes: field.binary({ nullable: true }),
      at: field.dateTime({ nullable: true }),
      naive: field.dateTime({ nullable: true, withTimezone: false }),
      day: field.date({ nullable: true }),
      time: field.time({ nullable: true }),
      json: field.json({ nullable: true }),
      texts: field.array(field.text({ nullable: true }), { nullable: true }),
      dates: field.array(field.dateTime(), { nullable: true }),
      bigs: field.array(field.bigInteger(), { nullable: true }),
      point: point(backend.pick({ mysql: 'text', other: 'point' })),
    },
  });

  beforeAll(() => db.createTables());
  beforeEach(async () => {
    const tables = ['parts', 'samples', 'chapters', 'reviews', 'clubs', 'books', 'tags', 'authors'];
    const deletes = (names: string[]): string => names.map((table) => `delete from ${table}`).join(';');
    if (backend.dialect !== 'mysql') return void (await db.raw(deletes(tables)));
    // MySQL deletes rows that refer to each other only with its checks off, and then nothing cascades.
    const all = deletes(await tablesIn(backend, db));
    await db.raw(`set foreign_key_checks = 0; ${all}; set foreign_key_checks = 1`);
  });

  /** Runs `work`, and gives its result with the number of statements that it sent. */
  async function counting<T>(work: () => T): Promise<[Awaited<T>, number]> {
    sent.length = 0;
    return [await work(), sent.length];
  }

  return { db, counting, Author, Profile, Tag, Book, Review, Club, Membership, Chapter, Part, Sample };
}
