import { type ColumnShape, type EnumShape, keyOf, type SchemaShape, type TableShape } from './table-shape.js';

/** A model's table: its shape, and what only the model knows. DDL, drizzle tables and migrations start here. */
export interface TableSpec extends TableShape {
  readonly model: string;
  /** False for a view, and for a table that `createTables` and migrations leave alone. */
  readonly managed: boolean;
  readonly columns: readonly ColumnSpec[];
  /** The columns of the model's key. Empty if it has none. */
  readonly key: readonly string[];
}

export interface ColumnSpec extends ColumnShape {
  /** The field's name, which is also the column's key on the drizzle table. */
  readonly field: string;
  /** The enum that its type names. */
  readonly enum: EnumShape | undefined;
  /** The field's constant `default` as SQL: what rows that predate the column get. */
  readonly backfill: string | undefined;
  /** Turns the field's value into a parameter. */
  toDriver(value: unknown): unknown;
  /** Turns the column's text form into the field's value. */
  fromText(text: string): unknown;
}

export function shapeOf({ schema, name, columns, constraints }: TableSpec): TableShape {
  return { schema, name, columns: columns.map(columnShapeOf), constraints };
}

function columnShapeOf(spec: ColumnSpec): ColumnShape {
  const { field: _field, enum: _enum, backfill: _backfill, toDriver: _to, fromText: _from, ...shape } = spec;
  return shape;
}

/** The tables that the models manage, and the enums of their columns. */
export function managedSchema(specs: readonly TableSpec[]): SchemaShape {
  const managed = specs.filter((spec) => spec.managed);
  const enums = managed.flatMap(({ columns }) => columns.flatMap((column) => column.enum ?? []));
  return {
    tables: managed.map(shapeOf),
    enums: [...new Map(enums.map((one) => [keyOf(one), one])).values()],
  };
}
