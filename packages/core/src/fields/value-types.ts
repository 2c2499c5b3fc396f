import * as z from 'zod';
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

function arrayType({ minLength, maxLength }: FieldOptions, element: Field): ValueType {
  const arrayOf = (item: z.ZodType): z.ZodArray => z.array(item, 'must be an array');
  const limit = (array: z.ZodArray): z.ZodArray => {
    const long =
      minLength === undefined ? array : array.min(minLength, `must have at least ${minLength} items`);
    return maxLength === undefined ? long : long.max(maxLength, `must have at most ${maxLength} items`);
  };
  const orNull = (item: z.ZodType): z.ZodType => (element.nullable ? item.nullable() : item);
  return {
    bare: arrayOf(orNull(element.operandSchema)),
    limited: limit(arrayOf(orNull(element.schema))),
    // A form sends a list of one as a lone string.
    coerce: (input) => (typeof input === 'string' ? [input] : input),
    json: {
      schema: limit(arrayOf(element.inputSchema)),
      output: arrayOf(element.outputSchema),
      read: (items: unknown[]) => items,
      write: (items: unknown[]) => items.map((item) => element.toJson(item)),
    },
  };
}
