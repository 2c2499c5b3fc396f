import type { LiveSchema, LiveTable } from '../../introspection.js';
import { HISTORY_TABLE } from '../../migrations.js';
import { quoteName } from '../../render.js';
import type { SchemaConnection } from '../../schema.js';
import type { Check } from '../../table-shape.js';
import { requiredName } from '../schema/layout.js';
import { type Catalog, groupedBy, readCatalog, type TableRow } from './catalog.js';
import { liveColumn } from './columns.js';
import { readExpression } from './expressions.js';
import { readForeignKeys, readKeys } from './keys.js';

export async function readSchema(db: SchemaConnection): Promise<LiveSchema> {
  const catalog = await readCatalog(db);
  const byTable = <Row extends { table: string }>(
    rows: readonly Row[],
  ): ((table: string) => readonly Row[]) => {
    const groups = groupedBy(rows, ({ table }) => table);
    return (table) => groups.get(table) ?? [];
  };
  const [columns, keys, references] = [
    byTable(catalog.columns),
    byTable(catalog.keys),
    byTable(catalog.references),
  ];
  const [checks, triggers] = [byTable(catalog.checks), byTable(catalog.triggers)];
  const tables = catalog.tables
    .filter(({ table, type }) => table !== HISTORY_TABLE && type !== 'SEQUENCE')
    .map((row) => {
      const { table } = row;
      const own = { columns: columns(table), keys: keys(table), references: references(table) };
      return liveTable(row, { ...catalog, ...own, checks: checks(table), triggers: triggers(table) });
    });
  return { defaultSchema: undefined, tables, enums: [] };
}

/** `catalog` holds only this table's rows. */
function liveTable({ table, type, engine, comment }: TableRow, catalog: Catalog): LiveTable {
  const { triggers } = catalog;
  const checks = catalog.checks.map(
    ({ name, sql }): Check => ({ kind: 'check', name, columns: [], sql: readExpression(sql, catalog) }),
  );
  const isJsonCheck = ({ name, sql }: Check): boolean =>
    catalog.isMariadb && sql === `json_valid(${quoteName(name)})`;
  const columns = catalog.columns
    .filter(({ name, extra }) => !(name.startsWith('#') && /invisible/i.test(extra)))
    .map((column) =>
      liveColumn(column, {
        catalog,
        triggers,
        isJson: checks.some((check) => check.name === column.name && isJsonCheck(check)),
        isRequired: checks.some(({ name }) => name === requiredName(table, column.name)),
      }),
    );
  const foreignKeys = readForeignKeys(catalog.references);
  const { constraints, notes } = readKeys(catalog.keys, foreignKeys);
  const isView = type === 'VIEW';
  if (!isView && engine !== 'InnoDB')
    notes.push(`Its engine is ${engine}, which may neither roll back nor check foreign keys.`);
  return {
    name: table,
    kind: isView ? 'view' : 'table',
    columns,
    constraints: [
      ...constraints,
      ...checks.filter((one) => !one.name.startsWith('#') && !isJsonCheck(one)),
      ...foreignKeys,
    ],
    comment: isView ? undefined : comment || undefined,
    notes: [...notes, ...triggers.map(({ name }) => `Not mapped: trigger ${name}`)],
  };
}
