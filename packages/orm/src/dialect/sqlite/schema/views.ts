import { quoteName } from '../../render.js';
import type { SchemaConnection } from '../../schema.js';

/** The views whose query fails. SQLite lets a table go that a view needs, and says so only when the view is read. */
export async function brokenViews(db: SchemaConnection): Promise<string[]> {
  const broken: string[] = [];
  for (const [name] of await db.query("select name from main.sqlite_schema where type = 'view'", [])) {
    const read = (): Promise<unknown> => db.raw(`select * from ${quoteName(String(name))} limit 0`);
    await db.transaction(read).catch(() => broken.push(String(name)));
  }
  return broken;
}
