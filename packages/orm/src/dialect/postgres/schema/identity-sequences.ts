import { type ColumnShape, sameTable, type TableName, type TableShape } from '../../table-shape.js';
import { literal } from '../values/literal.js';
import { blockSql, quoteName, tableSql } from './ddl.js';
import { integerType } from './type-changes.js';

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

/**
 * Gives the sequence behind a column's default the column's new type, if it had the old one. An identity's follows
 * by itself, but the column may be a `serial` of a database that began without us.
 */
export function retypeSequenceSql(table: TableName, from: ColumnShape, to: ColumnShape): string[] {
  const [old, type] = [integerType(from.type), integerType(to.type)];
  if (old === undefined || type === undefined || old === type) return [];
  const sequences = `SELECT seqrelid::regclass FROM pg_sequence
    JOIN pg_depend ON refobjid = seqrelid AND classid = 'pg_attrdef'::regclass
    JOIN pg_attrdef d ON d.oid = objid JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
    WHERE adrelid = ${literal(tableSql(table))}::regclass AND attname = ${literal(to.name)} AND seqtypid = '${old}'::regtype`;
  return [forEachSequence(sequences, `ALTER SEQUENCE %s AS ${type}`)];
}

/** Drops the sequence that a `serial` column owns. */
export function dropSequenceSql(table: TableName, column: string): string {
  const owned = `pg_get_serial_sequence(${literal(tableSql(table))}, ${literal(column)})`;
  return forEachSequence(`SELECT id FROM ${owned} id WHERE id IS NOT NULL`, 'DROP SEQUENCE %s');
}

/** Only the database knows a sequence's name, so it is looked up as the migration runs. */
function forEachSequence(query: string, command: string): string {
  return blockSql(`DECLARE found_sequence regclass; BEGIN
  FOR found_sequence IN ${query}
  LOOP EXECUTE format('${command}', found_sequence); END LOOP;
END`);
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
