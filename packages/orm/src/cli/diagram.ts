import { isOnly, sameTable } from '../dialect/table-shape.js';
import type { ColumnSpec, TableSpec } from '../dialect/table-spec.js';

/** Words that Mermaid reads as its own, in any case, where an entity's name may stand. */
const KEYWORDS = /^(class|classDef|direction|end|erDiagram|many|one|style|subgraph|title|to|u)$/i;

/** A Mermaid ER diagram: an entity for each table, link tables too, and a line for each foreign key. */
export function diagram(specs: readonly TableSpec[]): string {
  const lines = ['erDiagram'];
  for (const spec of specs) {
    lines.push(
      `  ${entity(spec)} {`,
      ...spec.columns.map((column) => `    ${attribute(spec, column)}`),
      '  }',
    );
  }
  return [...lines, ...specs.flatMap((spec) => relationships(spec, specs))].join('\n');
}

function entity({ model }: TableSpec): string {
  return /^[A-Za-z]\w*$/.test(model) && !KEYWORDS.test(model) ? model : quoted(model);
}

function quoted(text: string): string {
  return `"${text.replace(/["%\\\p{Cc}]/gu, '_')}"`;
}

function word(text: string): string {
  const safe = text.replace(/[^\p{L}\p{N}_()[\]]+/gu, '_');
  return /^(?:[\p{N}([]|(?:pk|fk|uk)$)/iu.test(safe) ? `_${safe}` : safe;
}

function attribute(spec: TableSpec, { name, field, sqlType, nullable }: ColumnSpec): string {
  const keys = [
    ...(spec.primaryKey.columns.includes(name) ? ['PK'] : []),
    ...(spec.foreignKeys.some(({ column }) => column === name) ? ['FK'] : []),
    ...(spec.uniques.some(({ columns }) => isOnly(columns, name)) ? ['UK'] : []),
  ];
  const type = sqlType.replace(/^timestamp(\(\d\))? with time zone/, 'timestamptz$1');
  return [word(type), word(field), keys.join(', '), nullable ? '"nullable"' : ''].filter(Boolean).join(' ');
}

function relationships(spec: TableSpec, specs: readonly TableSpec[]): string[] {
  return spec.foreignKeys.flatMap((key) => {
    const target = specs.find((other) =>
      sameTable(other, { schema: key.target.schema, name: key.target.table }),
    );
    const column = spec.columns.find(({ name }) => name === key.column);
    if (target === undefined || column === undefined) return [];
    const single = [spec.primaryKey, ...spec.uniques].some(({ columns }) => isOnly(columns, key.column));
    const line = `${column.nullable ? '|o' : '||'}--${single ? 'o|' : 'o{'}`;
    return [`  ${entity(target)} ${line} ${entity(spec)} : ${quoted(column.field.replace(/Id$/, ''))}`];
  });
}
