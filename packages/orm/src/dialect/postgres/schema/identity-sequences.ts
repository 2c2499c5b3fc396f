import { sameTable, type TableName, type TableShape } from '../../table-shape.js';
import { literal } from '../values/literal.js';
import { quoteName, tableSql } from './ddl.js';

/** Gives a renamed table's or column's sequences the names that they would have if created now. */
export function renameSequencesSql(
  before: readonly TableShape[],
  from: TableName,
  to: TableName,
  newName: (column: string) => string,
): string[] {
  const identities = (table: TableShape): string[] =>
    table.columns.filter(({ identity }) => identity).map(({ name }) => name);
  const taken = before
    .filter(({ schema }) => schema === to.schema)
    .flatMap((table) => [table.name, ...identities(table).map((column) => sequenceName(table.name, column))]);
  return before
    .filter((table) => sameTable(table, from))
    .flatMap(identities)
    .flatMap((column) => {
      const old = sequenceName(from.name, column);
      const name = sequenceName(to.name, newName(column));
      if (name === old || taken.includes(name)) return [];
      // In a database that began without us, the sequence may have any name. It works under that one too.
      const sequence = tableSql({ schema: to.schema, name: old });
      return [`ALTER SEQUENCE IF EXISTS ${sequence} RENAME TO ${quoteName(name)}`];
    });
}

/** Moves a new sequence past the values that its column already holds. */
export function resumeSequenceSql(table: TableName, column: string): string {
  const sequence = `pg_get_serial_sequence(${literal(tableSql(table))}, ${literal(column)})`;
  const highest = `max(${quoteName(column)})`;
  return `SELECT setval(${sequence}, ${highest}) FROM ${tableSql(table)} HAVING ${highest} > 0`;
}

/** Postgres fits `table_column_seq` in 63 bytes by shortening the longer part first. */
function sequenceName(table: string, column: string): string {
  let tableBytes = Buffer.byteLength(table);
  let columnBytes = Buffer.byteLength(column);
  while (tableBytes + columnBytes > 63 - '__seq'.length) {
    if (tableBytes > columnBytes) tableBytes -= 1;
    else columnBytes -= 1;
  }
  const clip = (name: string, bytes: number): string =>
    name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(bytes)).read);
  return `${clip(table, tableBytes)}_${clip(column, columnBytes)}_seq`;
}
