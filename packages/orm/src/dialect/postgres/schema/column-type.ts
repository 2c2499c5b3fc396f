import type { Field } from '@modelsmith/core';
import type { ColumnType } from '../../schema.js';
import { codecOf } from '../values/codecs.js';
import { tableSql } from './ddl.js';

export function columnType(field: Field): ColumnType {
  const { options, element, valueKind } = field.source;
  const own = field.options.sqlType ?? options.sqlType;
  if (own !== undefined) return { type: own };
  if (element) {
    const item = columnType(element);
    return { ...item, type: `${item.type}[]` };
  }
  if (options.enum !== undefined) {
    const { schema, name } =
      typeof options.enum === 'string' ? { schema: undefined, name: options.enum } : options.enum;
    // A definition with `enum` has choices, and they are strings.
    return { type: tableSql({ schema, name }), enum: { schema, name, labels: options.choices as string[] } };
  }
  if (valueKind !== 'dateTime') return { type: codecOf(field).sqlType };
  return {
    type: `timestamp(${options.precision ?? 3})${options.withTimezone === false ? '' : ' with time zone'}`,
  };
}
