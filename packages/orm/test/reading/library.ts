import { type Database, defineModel, field } from 'modelsmith';

/** Related models with every kind of relation, and NULL allowed almost everywhere. */
export function defineLibrary(database: Database) {
  const Base = defineModel('Base', { abstract: true, database, fields: { id: field.id() } });
  const name = field.text({ nullable: true });
  const rank = field.integer({ nullable: true });
  const Publisher = defineModel('Publisher', { extends: Base, fields: { name, rank } });
  const Tag = defineModel('Tag', {
    extends: Base,
    fields: { name, rank, hidden: field.boolean({ default: false }) },
    defaultScope: (query) => query.filter({ hidden: false }),
  });
  const Author = defineModel('Author', {
    extends: Base,
    fields: { name, rank, mentor: field.foreignKey('self', { nullable: true, relatedName: 'pupils' }) },
  });
  const Profile = defineModel('Profile', {
    extends: Base,
    fields: { name, rank, author: field.oneToOne(Author) },
  });
  const Weighted = defineModel('Weighted', { abstract: true, database, fields: { rank } });
  const Book = defineModel('Book', {
    extends: Base,
    fields: {
      name,
      rank,
      author: field.foreignKey(Author, { nullable: true }),
      publisher: field.foreignKey(Publisher, { nullable: true }),
      tags: field.manyToMany(Tag, { through: Weighted }),
    },
  });
  return { Publisher, Tag, Author, Profile, Book };
}

export type Library = ReturnType<typeof defineLibrary>;

export function ids(rows: readonly { id: number }[]): number[] {
  return rows.map(({ id }) => id);
}
