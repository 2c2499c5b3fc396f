import type { LiveColumn, LiveSchema, LiveTable } from '../../introspection.js';
import type { SchemaConnection } from '../../schema.js';
import type { Constraint } from '../../table-shape.js';
import { READ_ENUMS, READ_SETTINGS, READ_TABLES } from './catalog-query.js';
import type { CatalogColumn, CatalogEnum, CatalogTable } from './catalog-rows.js';
import { fieldChoice } from './field-choice.js';
import { filledColumns } from './filled-columns.js';
import { constraintShape, indexShape } from './live-constraints.js';

export function readSchema(db: SchemaConnection): Promise<LiveSchema> {
  // The queries build exactly these shapes.
  const read = async <Row>(sql: string): Promise<Row[]> =>
    (await db.query(sql, [])).map(([row]) => row as Row);
  return db.transaction(async () => {
    await db.script(READ_SETTINGS);
    const [defaultSchema] = await read<string | null>('select current_schema()::text');
    return {
      defaultSchema: defaultSchema ?? undefined,
      tables: (await read<CatalogTable>(READ_TABLES)).map(liveTable),
      enums: (await read<CatalogEnum>(READ_ENUMS)).map((one) => ({
        ...one,
        schema: one.schema ?? undefined,
      })),
    };
  });
}

function liveTable(table: CatalogTable): LiveTable {
  const { kind, inherits, extension, partitionOf } = table;
  const notes: string[] = [];
  const constraints: Constraint[] = [];
  if (kind !== 'table' && kind !== 'view') notes.push(`It is a ${kind}.`);
  if (inherits !== null) notes.push(`It takes columns from ${inherits}.`);
  for (const constraint of table.constraints) {
    const shape = constraintShape(constraint);
    const text = `constraint ${constraint.name} ${constraint.definition}`;
    if (shape) constraints.push(shape);
    else notes.push(`Not mapped: ${text}`);
    if (shape?.kind === 'primaryKey' && (constraint.deferrable || constraint.include.length > 0))
      notes.push(`Mapped in part: ${text}`);
  }
  for (const index of table.indexes) {
    if (index.valid) constraints.push(indexShape(index, table.columns));
    else notes.push(`Not mapped, since it is invalid: ${index.definition}`);
  }
  for (const { name } of table.triggers) notes.push(`Not mapped: trigger ${name}`);
  if (table.rowSecurity) notes.push('Not mapped: row-level security');
  const filled = table.triggers.flatMap(filledColumns);
  const owner = extension === null ? undefined : `it belongs to the extension ${extension}`;
  return {
    schema: table.schema ?? undefined,
    name: table.name,
    kind: kind.endsWith('view')
      ? 'view'
      : kind === 'foreign table' || inherits !== null
        ? 'unmanaged'
        : 'table',
    skipped: partitionOf === null ? owner : `it is a partition of ${partitionOf}`,
    comment: table.comment ?? undefined,
    columns: table.columns.map((column) => ({
      ...liveColumn(column, table),
      filledByTrigger: filled.includes(column.name),
    })),
    constraints,
    notes,
  };
}

function liveColumn(column: CatalogColumn, table: CatalogTable): LiveColumn {
  const { declared, generated, nullable } = column;
  const field = fieldChoice(column, table.schema);
  const isSerial = column.isSerial && !nullable && ['smallint', 'integer', 'bigint'].includes(declared);
  const hasDefault = generated === null && !isSerial && !/^NULL(?:::[\w ]+)?$/.test(column.default ?? 'NULL');
  const notes: string[] = [];
  if (field.builder === 'custom') notes.push(`No field maps the type ${declared}, so its values are text.`);
  else if (column.isDomain)
    notes.push(`The type ${declared} is a domain, whose checks only the database makes.`);
  return {
    name: column.name,
    type: declared,
    nullable,
    identity: column.identity === 'always' ? 'always' : column.identity !== null || isSerial,
    default: (hasDefault && column.default) || undefined,
    generated: (generated && column.default) ?? undefined,
    virtual: generated === 'virtual' || undefined,
    collation: column.collation ?? undefined,
    comment: column.comment ?? undefined,
    field,
    typeDefault: column.domainDefault ?? undefined,
    typeRefusesNull: column.domainRefusesNull,
    notes,
  };
}
