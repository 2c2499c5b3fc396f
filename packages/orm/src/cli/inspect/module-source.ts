import type { Dialect } from '../../dialect/dialect.js';
import type { LiveTable } from '../../dialect/introspection.js';
import { labelOf } from '../../dialect/table-shape.js';
import { reasonToSkip } from '../../migrations/declarable.js';
import { FIRST_DIALECT } from '../../migrations/migration-file.js';
import { layOut } from './layout.js';
import { modelSource } from './model-source.js';
import { comment, indent, stringLiteral } from './source.js';
import { AS_TEXT } from './value-field.js';

/** A models module for these tables. Each one becomes a model or a comment. */
export function moduleSource(tables: readonly LiveTable[], dialect: Dialect): string {
  const models = layOut(tables.filter((table) => reasonToSkip(table) === undefined));
  const definitions = models.map((model) => modelSource(model, dialect));
  // Without comments and strings, so that a name in the database cannot cause an unused import.
  const code = definitions
    .join('\n')
    .replace(/^ *\/\/.*|'(?:[^'\\]|\\.)*'|`[^`]*`/gm, (text) => (text.startsWith('`') ? '`' : ''));
  const asText = code.includes('...asText');
  const imports = ['check', 'defineModel', 'field', 'index', 'sql', 'unique'].filter((name) =>
    new RegExp(`[ (]${name}[(.\`]`).test(code),
  );
  const members = models.map(({ name }) => `${name}: typeof ${name};`);
  const typeArguments = dialect.name === FIRST_DIALECT ? 'Models' : `Models, ${stringLiteral(dialect.name)}`;
  const skipped = tables.flatMap((table) => {
    const reason = reasonToSkip(table);
    return reason === undefined ? [] : comment(`Not mapped: ${labelOf(table)}: ${reason}.`);
  });
  return [
    `import { ${['createDatabase', ...imports, ...(asText ? ['z'] : [])].sort().join(', ')} } from 'modelsmith';`,
    ['export interface Models {', ...indent(members), '}'].join('\n'),
    `export const db = createDatabase<${typeArguments}>(process.env.DATABASE_URL);`,
    ...(asText ? [AS_TEXT] : []),
    ...definitions,
    ...(skipped.length > 0 ? [skipped.join('\n')] : []),
  ].join('\n\n');
}
