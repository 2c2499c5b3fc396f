import type { CatalogColumn } from '../../dialect/postgres/schema/catalog.js';
import { call, listLiteral, type Properties, sqlLiteral, stringLiteral } from './source.js';

export interface FieldSource {
  readonly code: string;
  /** What the field does not say about its column. */
  readonly notes: readonly string[];
}

/** Defined by the printed module if a field needs it. */
export const AS_TEXT = [
  "/** Reads and writes a type that has no field of its own in Postgres's text form. */",
  'const asText = {',
  '  schema: z.string(),',
  '  toDatabase: (value: string) => value,',
  '  fromDatabase: (text: string) => text,',
  '};',
].join('\n');

const BUILDERS: ReadonlyMap<string | null, string> = new Map([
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

/** Types that share a field with another, which is the one that `createTables` would give them. */
const APPROXIMATED: readonly unknown[] = ['float4', 'bpchar', 'json'];

function needsAsText(column: CatalogColumn): boolean {
  return column.dimensions > 1 || (!column.labels && !BUILDERS.has(column.base));
}

/** The field of a column that is no relation. `options` are those that do not follow from the column. */
export function valueField(column: CatalogColumn, isKey: boolean, options: Properties): FieldSource {
  const notes = notesOn(column);
  const idType = isKey ? generatedKeyType(column) : undefined;
  if (idType !== undefined) {
    const type = idType !== 'integer' && stringLiteral(idType);
    if (column.base === 'int2') notes.push(`The column is of type ${column.declared}.`);
    return { code: call('field.id', [], { type, column: options.column }), notes };
  }
  const all: Properties = {
    primaryKey: isKey && 'true',
    nullable: column.nullable && 'true',
    serverDefault: serverDefault(column),
    readOnly: column.generated !== null && 'true',
    ...options,
  };
  if (needsAsText(column)) {
    const code = call('field.custom', [], {
      sqlType: `${stringLiteral(column.declared)}, ...asText`,
      ...all,
    });
    return { code, notes };
  }
  const builder = `field.${column.labels ? 'string' : BUILDERS.get(column.base)}`;
  const code =
    column.dimensions === 1
      ? call('field.array', [call(builder, [], typeOptions(column))], all)
      : call(builder, [], { ...typeOptions(column), ...all });
  return { code, notes };
}

function generatedKeyType(column: CatalogColumn): string | undefined {
  if (column.dimensions > 0) return undefined;
  if (column.base === 'uuid') return column.default === 'gen_random_uuid()' ? 'uuid' : undefined;
  if (column.nextValue === null || (column.default ?? column.nextValue) !== column.nextValue)
    return undefined;
  return column.base === 'int8'
    ? 'bigint'
    : column.base === 'int4' || column.base === 'int2'
      ? 'integer'
      : undefined;
}

function typeOptions({ base, sizes, labels }: CatalogColumn): Properties {
  if (labels) return { choices: listLiteral(labels) };
  const [size, scale] = sizes?.split(',') ?? [];
  if (base === 'varchar' || base === 'bpchar') return { maxLength: size };
  if (base === 'numeric' && hasUsualScale(sizes)) return { precision: size, scale };
  return { withTimezone: base === 'timestamp' && 'false' };
}

function hasUsualScale(sizes: string | null): boolean {
  const [precision = 0, scale = 0] = sizes?.split(',').map(Number) ?? [];
  return scale >= 0 && scale <= precision;
}

function serverDefault(column: CatalogColumn): string | undefined {
  const expression = column.default ?? column.nextValue;
  if (expression === null || /^NULL(?:::[\w ]+)?$/.test(expression)) return undefined;
  return sqlLiteral(expression);
}

function notesOn(column: CatalogColumn): string[] {
  const { declared, generated } = column;
  const notes: string[] = [];
  if (needsAsText(column)) notes.push(`No field maps the type ${declared}, so its values are text.`);
  else if (column.isDomain)
    notes.push(`The column is of the domain ${declared}, whose checks only the database makes.`);
  else if (column.labels) notes.push(`The column is of the enum type ${declared}.`);
  else if (
    APPROXIMATED.includes(column.base) ||
    (column.base === 'numeric' && !hasUsualScale(column.sizes))
  ) {
    notes.push(`The column is of type ${declared}.`);
  }
  if (generated !== null) notes.push('Only the database may write this column: leave it out of every write.');
  return notes;
}
