import type { FieldChoice } from '../../introspection.js';
import type { CatalogColumn } from './catalog-rows.js';

const BUILDERS = new Map<string | null, FieldChoice['builder']>([
  ['int2', 'smallInteger'],
  ['int4', 'integer'],
  ['int8', 'bigInteger'],
  ['float4', 'float'],
  ['float8', 'float'],
  ['numeric', 'decimal'],
  ['varchar', 'string'],
  ['bpchar', 'string'],
  ['text', 'text'],
  ['bool', 'boolean'],
  ['uuid', 'uuid'],
  ['bytea', 'binary'],
  ['timestamp', 'dateTime'],
  ['timestamptz', 'dateTime'],
  ['date', 'date'],
  ['time', 'time'],
  ['json', 'json'],
  ['jsonb', 'json'],
]);

interface Scalar extends FieldChoice {
  /** Whether the field has the column's type without an `sqlType`. */
  readonly isExact: boolean;
}

/** The field for a column of a table in `schema`. */
export function fieldChoice(column: CatalogColumn, schema: string | null): FieldChoice {
  const sqlType = column.declared;
  const scalar = column.dimensions > 1 ? undefined : scalarChoice(column, schema);
  if (scalar === undefined) return { builder: 'custom', options: { sqlType } };
  const { builder, options, isExact } = scalar;
  const exact = isExact && !column.isDomain ? {} : { sqlType };
  if (column.dimensions === 0) return { builder, options: { ...options, ...exact } };
  return { builder: 'array', options: exact, element: { builder, options } };
}

function scalarChoice(column: CatalogColumn, tableSchema: string | null): Scalar | undefined {
  if (column.enum?.labels.length) {
    const { schema, name, labels } = column.enum;
    const named = schema === tableSchema ? name : { schema: schema ?? undefined, name };
    return {
      builder: 'string',
      options: { choices: labels, enum: column.isDomain ? undefined : named },
      isExact: true,
    };
  }
  const { base } = column;
  const builder = BUILDERS.get(base);
  if (builder === undefined) return undefined;
  const [size, scale = 0] = column.sizes?.split(',').map(Number) ?? [];
  switch (builder) {
    case 'string':
      return { builder, options: { maxLength: size }, isExact: base === 'varchar' };
    case 'decimal':
      if (size === undefined) return { builder, options: {}, isExact: true };
      // Postgres also takes a scale below 0 or above the precision.
      if (scale < 0 || scale > size) return { builder, options: {}, isExact: false };
      return { builder, options: { precision: size, scale }, isExact: true };
    case 'dateTime': {
      const precision = column.isDomain ? (size ?? 6) : size;
      const options = {
        precision: precision === 3 ? undefined : precision,
        withTimezone: base === 'timestamp' ? false : undefined,
      };
      return { builder, options, isExact: size !== undefined };
    }
    default:
      return { builder, options: {}, isExact: size === undefined && base !== 'float4' && base !== 'json' };
  }
}
