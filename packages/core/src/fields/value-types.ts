import * as z from 'zod';
import { arrayType } from './array-type.js';
import type { Field } from './field.js';
import { jsonType } from './json-type.js';
import { bigIntegerType, decimalType, floatType, integerType } from './number-types.js';
import type { FieldOptions, ValueKind } from './options.js';
import { binaryType, booleanType, textType, uuidType } from './text-types.js';
import { dateTimeType, dateType, timeType } from './time-types.js';
import type { ValueType } from './value-type.js';

export const VALUE_TYPES: Record<
  ValueKind,
  (options: FieldOptions, element: Field | undefined) => ValueType
> = {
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
  custom: ({ schema = z.never() }) => ({ bare: schema, limited: schema }),
};
