import type { Dialect } from '../../dialect/dialect.js';
import type { FieldChoice, LiveColumn } from '../../dialect/introspection.js';
import { defaultOf, takesNull } from '../../migrations/declarable.js';
import { Code, call, type Properties, sqlLiteral } from './source.js';

/** Defined by the printed module if a field needs it. */
export const AS_TEXT = [
  "/** Reads and writes a type that has no field of its own in the database's text form. */",
  'const asText = {',
  '  schema: z.string(),',
  '  toDatabase: (value: string) => value,',
  '  fromDatabase: (text: string) => text,',
  '};',
].join('\n');

const ID_TYPES: Readonly<Record<string, string>> = {
  smallInteger: 'integer',
  integer: 'integer',
  bigInteger: 'bigint',
  uuid: 'uuid',
};

interface ColumnRole {
  /** Whether the column is the whole key. */
  readonly isKey: boolean;
  /** Its name, unless that follows from the field's. */
  readonly column: string | undefined;
}

/** The field of a column that no relation declares. */
export function valueField(
  column: LiveColumn,
  { isKey, column: name }: ColumnRole,
  dialect: Dialect,
): string {
  const { builder, options } = column.field;
  const isNumbered = builder === 'uuid' ? column.default === dialect.values.randomUuid : column.identity;
  const type = isKey && isNumbered ? ID_TYPES[builder] : undefined;
  if (type !== undefined) {
    return call('field.id', [], {
      type: type === 'integer' ? undefined : type,
      sqlType: builder === 'smallInteger' ? column.type : options.sqlType,
      identity: column.identity === 'always' ? 'always' : undefined,
      comment: column.comment,
      column: name,
    });
  }
  return builderCall(column.field, {
    primaryKey: isKey || undefined,
    identity: column.identity || undefined,
    generatedAs: fragment(column.generated),
    virtual: column.virtual,
    default: column.field.suppliesNow ? new Code('() => new Date()') : undefined,
    ...columnOptions(column),
    column: name,
  });
}

/** The options that a relation's column has too. */
export function columnOptions(column: LiveColumn): Properties {
  return {
    nullable: takesNull(column) || undefined,
    serverDefault: fragment(defaultOf(column)),
    filledByDatabase: (column.generated === undefined && column.filledByTrigger) || undefined,
    collation: column.collation,
    comment: column.comment,
  };
}

function builderCall({ builder, options, element }: FieldChoice, more: Properties = {}): string {
  const asText = builder === 'custom' ? new Code('...asText') : undefined;
  return call(`field.${builder}`, element ? [builderCall(element)] : [], { ...options, asText, ...more });
}

function fragment(sql: string | undefined): Code | undefined {
  return sql === undefined ? undefined : new Code(sqlLiteral(sql));
}
