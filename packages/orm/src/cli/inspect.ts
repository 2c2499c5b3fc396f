import { moduleSource } from './inspect/module-source.js';
import { withLiveDatabase } from './live-database.js';
import { UsageError } from './output.js';

/** The source of a models module for an existing database, or for some of its schemas. */
export async function inspect(
  url: string | undefined,
  schemas: readonly string[] | undefined,
): Promise<string> {
  if (!url) throw new UsageError('inspect needs a database: give its URL, or set DATABASE_URL.');
  return withLiveDatabase(url, async ({ engine, introspection, progress }) => {
    progress.show('Reading the schema');
    const { tables, defaultSchema = '' } = await introspection.readSchema(engine);
    const known = new Set(tables.map(({ schema = defaultSchema }) => schema));
    const empty = schemas?.find((name) => !known.has(name));
    if (empty !== undefined) {
      throw new UsageError(
        `There are no tables in a schema ${empty}. The schemas with tables: ${[...known].join(', ') || 'none'}.`,
      );
    }
    return moduleSource(
      tables.filter(({ schema = defaultSchema }) => schemas?.includes(schema) ?? true),
      engine.dialect,
    );
  });
}
