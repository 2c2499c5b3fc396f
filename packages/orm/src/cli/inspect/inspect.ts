import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createEngine } from '../../connection/engine.js';
import { dialectOfUrl } from '../../define/choose-dialect.js';
import { type CatalogTable, READ_CATALOG } from '../../dialect/postgres/schema/catalog.js';
import { ConnectionError } from '../../errors.js';
import { UsageError } from '../output.js';
import { moduleSource } from './module-source.js';

/** The source of a models module for an existing database, or for some of its schemas. */
export async function inspect(
  url: string | undefined,
  schemas: readonly string[] | undefined,
): Promise<string> {
  if (!url) throw new UsageError('inspect needs a database: give its URL, or set DATABASE_URL.');
  const tables = await readCatalog(url);
  const empty = schemas?.find((name) => !tables.some(({ schema }) => schema === name));
  if (empty !== undefined) {
    const known = [...new Set(tables.map(({ schema }) => schema))].join(', ') || 'none';
    throw new UsageError(`There are no tables in a schema ${empty}. The schemas with tables: ${known}.`);
  }
  return moduleSource(tables.filter(({ schema }) => schemas?.includes(schema) ?? true));
}

async function readCatalog(url: string): Promise<CatalogTable[]> {
  const folder = /^pglite:(?!memory$)(.+)/s.exec(url)?.[1];
  // Opening a mistyped folder would create a database there.
  if (folder !== undefined && !existsSync(join(folder, 'PG_VERSION'))) {
    throw new ConnectionError(`There is no PGlite database in ${folder}. Check the path.`);
  }
  const engine = createEngine(url, {}, () => undefined, dialectOfUrl);
  try {
    // The query builds exactly this shape.
    return (await engine.query(READ_CATALOG, [])).map(([table]) => table as CatalogTable);
  } finally {
    await engine.close();
  }
}
