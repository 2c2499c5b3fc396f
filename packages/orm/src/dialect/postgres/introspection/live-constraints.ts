import { arePlainColumns, type Constraint, type Index, type IndexPart } from '../../table-shape.js';
import { tokens } from '../../tokens.js';
import type { CatalogColumn, CatalogConstraint, CatalogIndex } from './catalog-rows.js';

/** Undefined for one that no model can declare. */
export function constraintShape(constraint: CatalogConstraint): Constraint | undefined {
  const { kind, name, columns, definition, target } = constraint;
  if (
    kind === 'other' ||
    / (?:WITHOUT OVERLAPS\)|PERIOD )|(?:NO INHERIT|NOT ENFORCED)(?: NOT VALID)?$/.test(bareWords(definition))
  )
    return undefined;
  const deferrable = constraint.deferrable ?? undefined;
  const notValid = !constraint.validated || undefined;
  switch (kind) {
    case 'primaryKey':
      return { kind, name, columns };
    case 'unique':
      return {
        kind,
        name,
        columns,
        nullsNotDistinct: definition.startsWith('UNIQUE NULLS NOT DISTINCT'),
        include: listed(constraint.include),
        deferrable,
      };
    case 'check':
      return { kind, name, columns: [], sql: constraint.check ?? '', notValid };
    case 'foreignKey':
      return {
        kind,
        name,
        columns,
        target: { schema: target?.schema ?? undefined, name: target?.name ?? '' },
        targetColumns: constraint.targetColumns,
        onDelete: constraint.onDelete,
        clears: constraint.clears.length < columns.length ? listed(constraint.clears) : undefined,
        onUpdate: constraint.onUpdate === 'no action' ? undefined : constraint.onUpdate,
        deferrable,
        matchFull: constraint.matchFull || undefined,
        notValid,
      };
  }
}

export function indexShape(index: CatalogIndex, columns: readonly CatalogColumn[]): Index {
  const parts = partsIn(index.definition).map((sql): IndexPart => {
    const column = columns.find(({ identifier }) => sql === identifier || sql === `${identifier} DESC`);
    return column ? { column: column.name, descending: sql !== column.identifier || undefined } : { sql };
  });
  return {
    kind: 'index',
    name: index.name,
    columns: parts.flatMap((part) => ('column' in part ? part.column : [])),
    unique: index.unique,
    parts: arePlainColumns(parts) ? undefined : parts,
    include: listed(index.include),
    using: index.using === 'btree' ? undefined : index.using,
    where: index.where ?? undefined,
    nullsNotDistinct: index.nullsNotDistinct || undefined,
    storage: index.storage ?? undefined,
  };
}

function listed(columns: readonly string[]): readonly string[] | undefined {
  return columns.length > 0 ? columns : undefined;
}

function bareWords(sql: string): string {
  return [...tokens(sql)].map(({ kind, text }) => (kind === 'quoted' ? '_' : text)).join('');
}

/** The items in the first parentheses of a CREATE INDEX. */
function partsIn(definition: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const { text } of tokens(definition)) {
    if (text === ')' || text === ']') depth -= 1;
    if (text === ')' && depth === 0) break;
    if (text === ',' && depth === 1) parts.push('');
    else if (depth > 0) parts[parts.length - 1] += text;
    if (text === '(' || text === '[') depth += 1;
  }
  return parts.map((part) => part.trim());
}
