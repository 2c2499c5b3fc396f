import * as z from 'zod';
import { arrayType } from './array-type.js';
import type { Field } from './field.js';
import { jsonType } from './json-type.js';
import { bigIntegerType, decimalType, floatType, integerType } from './number-types.js';
import type { FieldOptions, ValueKind } from './options.js';
import { screenFor } from './screen.js';
import { binaryType, booleanType, textType, uuidType } from './text-types.js';
import { dateTimeType, dateType, timeType } from './time-types.js';
import type { ValueType } from './value-type.js';

const VALUE_TYPES: Record<ValueKind, (options: FieldOptions, element: Field | undefined) => ValueType> = {
  smallInteger: (options) => integerType(16, options),
  integer: (options) => integerType(32, options),
  bigInteger: bigIntegerType,
  float: floatType,
  decimal: decimalType,
  string: textType,
  text: textType,
  boolean: booleanType,
  uuid: uuidType,
  binary: binaryType,
  dateTime: dateTimeType,
  date: dateType,
  time: timeType,
  json: jsonType,
  array: (options, element) => arrayType(options, element as Field),
  custom: ({ schema = z.never() }) => ({ bare: schema, limited: screenFor(schema).pipe(schema) }),
};

const shared = new Map<string, ValueType>();

/** Fields of one kind with the same limits share their schemas, which are costly to build. */
export function valueTypeOf(kind: ValueKind, options: FieldOptions, element: Field | undefined): ValueType {
  const { min, max, minLength, maxLength, precision, scale, pattern, schema } = options;
  const isPlain = !element && !pattern && !schema && typeof min !== 'object' && typeof max !== 'object';
  if (!isPlain) return VALUE_TYPES[kind](options, element);
  const key = `${kind} ${String(min)} ${String(max)} ${minLength} ${maxLength} ${precision} ${scale}`;
  let type = shared.get(key);
  if (!type) {
    type = VALUE_TYPES[kind](options, element);
    shared.set(key, type);
  }
  return type;
}
