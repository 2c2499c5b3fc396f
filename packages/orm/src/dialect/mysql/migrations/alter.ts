// DDL commits, but one ALTER TABLE happens whole or not at all. So each step is one statement where it can be.
import { withColumnRenamed } from '../../mentions.js';
import type { Step } from '../../migrations.js';
import { quoteName } from '../../render.js';
import {
  type ColumnShape,
  isForeignKey,
  sameTable,
  type TableName,
  type TableShape,
  type Tables,
} from '../../table-shape.js';
import { columnSql, createTableSql, foreignKeySql, isConstant, valueSql } from '../schema/ddl.js';
import { type Part, partsOfTable } from '../schema/layout.js';
import { conversionSql, spellingSql } from './type-changes.js';

export function stepSql({ change, before, after, backfill }: Step): string[] {
  if ('enum' in change) return [];
  if (change.op === 'createTable') return [createTableSql(change.table, [])];
  const name = quoteName(change.table.name);
  if (change.op === 'dropTable') return [`DROP TABLE ${name}`];

  const [from, to] = [
    find(before, change.table),
    find(after, change.op === 'renameTable' ? change.to : change.table),
  ];
  const alter = (...own: string[]): string[] => alterSql(from, partsOfTable(from), partsOfTable(to), own);
  switch (change.op) {
    case 'renameTable':
      // Given both at once, MariaDB would silently drop the table's foreign keys to itself.
      return [...alter(), `ALTER TABLE ${name} RENAME TO ${quoteName(to.name)}`];
    case 'addColumn':
      return addColumnSql(name, change.column, backfill, alter);
    case 'dropColumn':
      return alter(`DROP COLUMN ${quoteName(change.column)}`);
    case 'renameColumn':
      return renameColumnSql(from, to, change.column, change.to);
    case 'alterColumn': {
      const preparing = conversionSql(name, change.from, change.to);
      const last = alter(`MODIFY ${columnSql(change.to, 'states')}`);
      const becomesRequired =
        change.from.nullable && !change.to.nullable && change.to.generated === undefined;
      const respelling = spellingSql(name, change.from, change.to);
      if (!becomesRequired) return [...preparing, ...last, ...respelling];
      // The value may fit only the new type.
      const retyped =
        change.from.type === change.to.type
          ? []
          : alter(`MODIFY ${columnSql({ ...change.to, nullable: true }, 'states')}`);
      const require =
        retyped.length > 0 ? [`ALTER TABLE ${name} MODIFY ${columnSql(change.to, 'states')}`] : last;
      return [
        ...preparing,
        ...retyped,
        ...respelling,
        ...afterFilling(name, change.to, backfill ?? change.to.default, require),
      ];
    }
    default: {
      const { constraint } = change;
      if (!isForeignKey(constraint)) return alter();
      const drop = `DROP FOREIGN KEY ${quoteName(constraint.name)}`;
      if (change.op === 'dropConstraint') return alter(drop);
      if (change.op === 'addConstraint') return alter(`ADD ${foreignKeySql(constraint)}`);
      return alter(drop, `ADD ${foreignKeySql({ ...constraint, name: change.to })}`);
    }
  }
}

function find(tables: Tables, name: TableName): TableShape {
  return tables.find((table) => sameTable(table, name)) as TableShape;
}

/** One ALTER TABLE with a step's own clauses, between those that take away and add the parts that differ. */
function alterSql(
  table: TableName,
  before: readonly Part[],
  after: readonly Part[],
  own: readonly string[],
): string[] {
  const without = (parts: readonly Part[], others: readonly Part[]): Part[] => {
    const changed = parts.filter(({ sql }) => !others.some((other) => other.sql === sql));
    // A key goes and comes with its hidden column.
    const columns = changed.filter(({ kind }) => kind === 'column');
    const holdsOne = ({ kind, sql }: Part): boolean =>
      kind === 'key' && columns.some(({ name }) => sql.includes(quoteName(name)));
    return parts.filter((part) => changed.includes(part) || holdsOne(part));
  };
  const clauses = [...without(before, after).map(dropSql), ...own, ...without(after, before).map(addSql)];
  if (clauses.length === 0) return [];
  return [`ALTER TABLE ${quoteName(table.name)}${clauses.length > 1 ? '\n  ' : ' '}${clauses.join(',\n  ')}`];
}

function dropSql({ kind, name }: Part): string {
  if (kind === 'primaryKey') return 'DROP PRIMARY KEY';
  return `DROP ${{ column: 'COLUMN', key: 'KEY', check: 'CONSTRAINT' }[kind]} ${quoteName(name)}`;
}

function addSql({ kind, sql }: Part): string {
  return `ADD ${kind === 'column' ? 'COLUMN ' : ''}${sql}`;
}

/** Left to itself, the server fills a new required column with 0 or ''. */
function addColumnSql(
  table: string,
  column: ColumnShape,
  backfill: string | undefined,
  alter: (clause: string) => string[],
): string[] {
  const add = (shape: ColumnShape): string[] => alter(`ADD COLUMN ${columnSql(shape, 'states')}`);
  const finish = [`ALTER TABLE ${table} MODIFY ${columnSql(column, 'states')}`];
  if (column.identity || column.generated !== undefined) return add(column);
  if (backfill !== undefined) return [...add({ ...column, default: backfill }), ...finish];
  if (column.default === undefined ? column.nullable : isConstant(column.default)) return add(column);
  // A server that keeps a binary log refuses to add a column whose default differs from row to row.
  const empty = add({ ...column, nullable: true, default: undefined });
  return [...empty, ...afterFilling(table, column, column.default, finish)];
}

/** Lacking a value, the file shows where the author's own UPDATE goes. */
function afterFilling(
  table: string,
  column: ColumnShape,
  value: string | undefined,
  then: readonly string[],
): string[] {
  const name = quoteName(column.name);
  const fill = (text: string): string => `UPDATE ${table} SET ${name} = ${text} WHERE ${name} IS NULL`;
  if (value !== undefined) return [fill(valueSql(column, value)), ...then];
  return then.map(
    (statement) =>
      `-- Existing rows need a value first: ${fill('...').replace(/[\r\n]/g, ' ')};\n${statement}`,
  );
}

/** Keys follow a renamed column by themselves. MySQL wants each check and generated column on it stated again. */
function renameColumnSql(from: TableShape, to: TableShape, column: string, name: string): string[] {
  const renamed = (part: Part): Part => ({ ...part, sql: withColumnRenamed(part.sql, column, name) });
  const isKey = ({ kind }: Part): boolean => kind === 'key' || kind === 'primaryKey';
  const before = partsOfTable(from).map((part) => (isKey(part) ? renamed(part) : part));
  const after = partsOfTable(to).map((part) => (isKey(part) ? part : renamed(part)));
  const generated = to.columns.filter((one, at) => one.generated !== from.columns[at]?.generated);
  return alterSql(from, before, after, [
    `RENAME COLUMN ${quoteName(column)} TO ${quoteName(name)}`,
    ...generated.map((one) => `MODIFY ${columnSql(one, 'states')}`),
  ]);
}
