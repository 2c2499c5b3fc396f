import type { ZodType } from 'zod';
import { Field } from './field.js';
import type { FieldKind, FieldOptions } from './options.js';
import { isAnySchema } from './zod-bridge.js';

function builder(kind: FieldKind): (options?: FieldOptions) => Field {
  return (options) => new Field(kind, options);
}

// Nothing is checked here: a fault is reported with its model and its field, when the model is defined.
export const fieldBuilders = Object.freeze({
  id: builder('id'),
  smallInteger: builder('smallInteger'),
  integer: builder('integer'),
  bigInteger: builder('bigInteger'),
  float: builder('float'),
  decimal: builder('decimal'),
  string: builder('string'),
  text: builder('text'),
  boolean: builder('boolean'),
  uuid: builder('uuid'),
  binary: builder('binary'),
  dateTime: builder('dateTime'),
  date: builder('date'),
  time: builder('time'),
  version: builder('version'),
  custom: builder('custom'),
  json: (schema?: ZodType | FieldOptions, options?: FieldOptions): Field =>
    new Field(
      'json',
      isAnySchema(schema)
        ? { ...options, schema: schema as ZodType }
        : { ...(schema as FieldOptions), ...options },
    ),
  array: (element: Field, options?: FieldOptions): Field => new Field('array', options, element),
});
