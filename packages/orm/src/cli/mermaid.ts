import { isForeignKey, isOnly, keyOf, namesOneRow, sameColumns } from '../dialect/table-shape.js';
import type { ColumnSpec, TableSpec } from '../dialect/table-spec.js';

/** Words that Mermaid reads as its own, in any case, where an entity's name may stand. */
const KEYWORDS = /^(class|classDef|direction|end|erDiagram|many|one|style|subgraph|title|to|u)$/i;

/** A Mermaid ER diagram: an entity for each table, link tables too, and a line for each foreign key among them. */
export function mermaidSource(specs: readonly TableSpec[]): string {
  const lines = ['erDiagram'];
  for (const spec of specs) {
    lines.push(
      `  ${entity(spec)} {`,
      ...spec.columns.map((column) => `    ${attribute(spec, column)}`),
      '  }',
    );
  }
  const byTable = new Map(specs.map((spec) => [keyOf(spec), spec]));
  return [...lines, ...specs.flatMap((spec) => relationships(spec, byTable))].join('\n');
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

function attribute({ key, constraints }: TableSpec, { name, field, type, nullable }: ColumnSpec): string {
  const keys = [
    ...(key.includes(name) ? ['PK'] : []),
    ...(constraints.some((one) => isForeignKey(one) && one.columns.includes(name)) ? ['FK'] : []),
    ...(constraints.some(({ kind, columns }) => kind === 'unique' && isOnly(columns, name)) ? ['UK'] : []),
  ];
  const short = type.replace(/^timestamp(\(\d\))? with time zone/, 'timestamptz$1').replaceAll('"', '');
  return [word(short), word(field), keys.join(', '), nullable ? '"nullable"' : ''].filter(Boolean).join(' ');
}

function relationships(spec: TableSpec, byTable: ReadonlyMap<string, TableSpec>): string[] {
  return spec.constraints.filter(isForeignKey).flatMap((key) => {
    const target = byTable.get(keyOf(key.target));
    if (target === undefined) return [];
    const columns = spec.columns.filter(({ name }) => key.columns.includes(name));
    const single = spec.constraints.some((one) => namesOneRow(one) && sameColumns(one.columns, key.columns));
    const line = `${columns.some(({ nullable }) => nullable) ? '|o' : '||'}--${single ? 'o|' : 'o{'}`;
    const label = columns
      .map(({ field }) => (columns.length > 1 ? field : field.replace(/Id$/, '')))
      .join(', ');
    return [`  ${entity(target)} ${line} ${entity(spec)} : ${quoted(label)}`];
  });
}
