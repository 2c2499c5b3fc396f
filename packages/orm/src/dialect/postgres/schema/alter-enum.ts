import { expressionsOf, mentions } from '../../mentions.js';
import type { ColumnShape, EnumShape, TableShape, Tables } from '../../table-shape.js';
import { literal } from '../values/literal.js';
import {
  addConstraintSql,
  createEnumSql,
  defaultSql,
  dropConstraintSql,
  quoteName,
  tableSql,
} from './ddl.js';

/**
 * Gives an enum its labels. Postgres can add a label, but neither remove one, nor move one, nor use a new one in
 * the same transaction. So for those, and if a `later` statement holds a new label, the type is made anew.
 */
export function alterEnumSql(
  shape: EnumShape,
  from: readonly string[],
  tables: Tables,
  later: readonly string[],
): string[] {
  const { labels } = shape;
  const added = labels.filter((label) => !from.includes(label));
  const onlyAdds = labels.filter((label) => from.includes(label)).join('\0') === from.join('\0');
  const isUsed = (label: string): boolean => later.some((statement) => holdsLabel(statement, label));
  if (!onlyAdds || added.some(isUsed)) return replaceEnumSql(shape, tables);
  return added.map((label) => {
    const next = labels.slice(labels.indexOf(label)).find((one) => from.includes(one));
    return `ALTER TYPE ${tableSql(shape)} ADD VALUE ${literal(label)}${next === undefined ? '' : ` BEFORE ${literal(next)}`}`;
  });
}

/** Whether the statements that `alterEnumSql` gave make the type anew, and so convert its columns. */
export function replacesEnum(statements: readonly string[]): boolean {
  return statements.some((statement) => statement.startsWith('DROP TYPE '));
}

export function columnsOfEnum(table: TableShape, shape: EnumShape): ColumnShape[] {
  return table.columns.filter(({ type }) => type === tableSql(shape) || type === `${tableSql(shape)}[]`);
}

/** As a string of its own, or as an item of an array's text. */
function holdsLabel(statement: string, label: string): boolean {
  return (
    statement.includes(literal(label)) ||
    (statement.includes("'{") && (statement.includes(label) || /['"\\]/.test(label)))
  );
}

/** A row that holds a label that is gone fails the conversion. */
function replaceEnumSql(shape: EnumShape, tables: Tables): string[] {
  const type = tableSql(shape);
  const old = { schema: shape.schema, name: 'modelsmith_replaced_enum' };
  const conversions = tables.flatMap((table) => {
    const columns = columnsOfEnum(table, shape);
    if (columns.length === 0) return [];
    // Postgres keeps a condition with the old type's labels, so it is built again from its text.
    const conditions = table.constraints.filter((one) =>
      expressionsOf(one).some((sql) => columns.some(({ name }) => mentions(sql, name))),
    );
    const actions = columns.flatMap((column) => {
      const name = quoteName(column.name);
      const convert = `ALTER COLUMN ${name} TYPE ${column.type} USING ${name}::text::${column.type}`;
      if (column.default === undefined) return [convert];
      // A default that names a label that is gone is replaced by a later step.
      const isGone =
        /^'[^{]/.test(column.default) &&
        !shape.labels.some((label) => column.default?.startsWith(literal(label)));
      const restore = isGone ? [] : [`ALTER COLUMN ${name} SET DEFAULT ${defaultSql(column.default)}`];
      return [`ALTER COLUMN ${name} DROP DEFAULT`, convert, ...restore];
    });
    return [
      ...conditions.map((one) => dropConstraintSql(table, one)),
      `ALTER TABLE ${tableSql(table)}\n  ${actions.join(',\n  ')}`,
      ...conditions.map((one) => addConstraintSql(table, one)),
    ];
  });
  return [
    `ALTER TYPE ${type} RENAME TO ${quoteName(old.name)}`,
    createEnumSql(shape),
    ...conversions,
    `DROP TYPE ${tableSql(old)}`,
  ];
}
