import { createDatabase, type Database, defineModel, field } from 'modelsmith';

type Options = Parameters<typeof createDatabase>[1];

export interface Models {
  Author: ReturnType<typeof defineAuthor>;
  Post: ReturnType<typeof definePost>;
}

// The models' types are inferred from their definitions, so these two have no annotation.
function defineAuthor(database: Database<Models>) {
  return defineModel('Author', {
    database,
    fields: { id: field.id(), name: field.text(), email: field.text() },
  });
}

function definePost(database: Database<Models>) {
  return defineModel('Post', {
    database,
    fields: {
      id: field.id(),
      author: field.foreignKey('Author', { relatedName: 'posts' }),
      title: field.text(),
      body: field.text(),
      views: field.integer(),
      published: field.boolean(),
      createdAt: field.dateTime(),
    },
  });
}

/** Modelsmith's models of the two tables, on a database of their own. */
export function openModels(url: string, options?: Options): Models & { db: Database<Models> } {
  const db = createDatabase<Models>(url, options);
  return { db, Author: defineAuthor(db), Post: definePost(db) };
}
