import { HISTORY_TABLE } from '../../dialect/migrations.js';
import type { CatalogTable } from '../../dialect/postgres/schema/catalog.js';
import { keyOf, layOut } from './layout.js';
import { modelSource } from './model-source.js';
import { comment, indent } from './source.js';
import { AS_TEXT } from './value-field.js';

/** A models module for these tables. Each one becomes a model or a comment. */
export function moduleSource(tables: readonly CatalogTable[]): string {
  const models = layOut(tables.filter((table) => reasonToSkip(table) === undefined));
  const definitions = models.map(modelSource);
  // Without comments and strings, so that a name in the database cannot cause an unused import.
  const code = definitions.join('\n').replace(/^ *\/\/.*|'(?:[^'\\]|\\.)*'|(?<=`).*(?=`)/gm, '');
  const asText = code.includes('...asText');
  const imports = ['check', 'defineModel', 'field', 'index', 'sql', 'unique'].filter((name) =>
    new RegExp(` ${name}[(.\`]`).test(code),
  );
  const members = models.map(({ name }) => `${name}: typeof ${name};`);
  return [
    `import { ${['createDatabase', ...imports, ...(asText ? ['z'] : [])].sort().join(', ')} } from 'modelsmith';`,
    ['export interface Models {', ...indent(members), '}'].join('\n'),
    'export const db = createDatabase<Models>(process.env.DATABASE_URL);',
    ...(asText ? [AS_TEXT] : []),
    ...definitions,
    ...tables.flatMap((table) => skippedSource(table) ?? []),
  ].join('\n\n');
}

function reasonToSkip(table: CatalogTable): string | undefined {
  if (table.name === HISTORY_TABLE) return 'it is the history of migrations';
  if (table.extension !== null) return `it belongs to the extension ${table.extension}`;
  if (table.partitionOf !== null) return `it is a partition of ${table.partitionOf}`;
  if (keyOf(table) !== undefined) return undefined;
  return 'a model needs a primary key, and it has none. Read it with db.raw';
}

function skippedSource(table: CatalogTable): string | undefined {
  const reason = reasonToSkip(table);
  if (reason === undefined) return undefined;
  const lines = [`Not mapped: ${table.kind} ${table.schema}.${table.name}: ${reason}.`];
  if (table.extension === null && table.partitionOf === null && table.name !== HISTORY_TABLE) {
    lines.push(`Its columns: ${table.columns.map(({ name, declared }) => `${name} ${declared}`).join(', ')}`);
  }
  return lines.map(comment).join('\n');
}
