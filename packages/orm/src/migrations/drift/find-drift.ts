import type { Engine } from '../../connection/engine.js';
import type { LiveSchema, LiveTable } from '../../dialect/introspection.js';
import { type EnumShape, isForeignKey, labelOf, type TableName } from '../../dialect/table-shape.js';
import { managedSchema, type TableSpec } from '../../dialect/table-spec.js';
import { declarableKey, reasonToSkip } from '../declarable.js';
import { introspectionOf } from '../introspection.js';
import { columnDrift } from './column-drift.js';
import { constraintDrift } from './constraint-drift.js';
import type { SameSql } from './same-sql.js';

/** How a live database differs from the models, with a line for each difference. */
export async function findDrift(
  engine: Engine,
  specs: readonly TableSpec[],
  live: LiveSchema,
  onTable?: (done: number) => void,
): Promise<string[]> {
  const introspection = introspectionOf(engine.dialect);
  // A model may name the schema that the connection would choose anyway.
  const local = <Name extends TableName>(name: Name): Name =>
    name.schema === live.defaultSchema ? { ...name, schema: undefined } : name;
  const placeOf = (name: TableName): string => JSON.stringify([local(name).schema, name.name]);
  const liveTables = new Map(live.tables.map((table) => [placeOf(table), table]));
  const { tables, enums } = managedSchema(specs);

  const lines = enums.flatMap((shape) =>
    enumDrift(
      shape,
      live.enums.find((one) => placeOf(one) === placeOf(shape)),
    ),
  );
  for (const [done, table] of tables.entries()) {
    onTable?.(done);
    const found = liveTables.get(placeOf(table));
    if (found === undefined || found.kind === 'view') {
      lines.push(
        `table ${labelOf(table)}: ${found ? 'the database has a view, so its model needs view: true' : 'the database lacks it'}`,
      );
      continue;
    }
    const isSame: SameSql = async (comparison) =>
      comparison.declared === comparison.found || introspection.isSameSql(engine, { ...comparison, table });
    const declared = table.constraints.map((one) =>
      isForeignKey(one) ? { ...one, target: local(one.target) } : one,
    );
    const held = found.constraints.flatMap((one) => {
      if (!isForeignKey(one)) return one;
      // A key that no relation could declare counts only if one does.
      return (
        declarableKey(one, found, liveTables.get(placeOf(one.target))) ??
        (declared.some(({ name }) => name === one.name) ? one : [])
      );
    });
    lines.push(
      ...(await columnDrift(table, found, isSame)),
      ...(await constraintDrift(labelOf(table), declared, held, isSame)),
    );
  }

  // Other schemas are other programs'.
  const schemas = new Set(tables.map((table) => local(table).schema));
  const modelled = new Set(specs.map(placeOf));
  const isStray = (table: LiveTable): boolean =>
    table.kind === 'table' &&
    schemas.has(table.schema) &&
    !modelled.has(placeOf(table)) &&
    reasonToSkip(table) === undefined;
  return [
    ...lines,
    ...live.tables.filter(isStray).map((table) => `table ${labelOf(table)}: no model has it`),
  ];
}

function enumDrift(declared: EnumShape, found: EnumShape | undefined): string[] {
  const subject = `enum ${labelOf(declared)}`;
  if (found === undefined) return [`${subject}: the database lacks it`];
  const [has, wanted] = [JSON.stringify(found.labels), JSON.stringify(declared.labels)];
  return has === wanted
    ? []
    : [`${subject}: its labels are ${has} in the database, and ${wanted} in the models`];
}
