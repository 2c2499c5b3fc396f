// A column's type in a table shape is one of two things. In lower case it is ours, such as `varchar(10)`, and is
// written as one of SQLite's own four types with a check that bears its name:
//
//   "code" TEXT CONSTRAINT "type varchar(10)" CHECK (length("code") <= 10)
//
// In upper case it is a field's `sqlType`, such as `NVARCHAR(10)`, and is written as it is.
import { Field } from '@modelsmith/core';
import type { FieldChoice } from '../../introspection.js';
import type { ColumnType } from '../../schema.js';
import { codecOf } from '../values/codecs.js';
import { REAL_DIGITS } from '../values/decimals.js';
import { affinityOf } from '../values/storage.js';

export const ISO_FORMAT = "'%Y-%m-%dT%H:%M:%fZ'";

interface Definition {
  readonly declared: string;
  /** With `@` for the column. */
  readonly check?: string;
}

const DEFINITIONS: Readonly<Record<string, Definition>> = {
  smallint: { declared: 'INTEGER', check: '@ BETWEEN -32768 AND 32767' },
  integer: { declared: 'INTEGER', check: '@ BETWEEN -2147483648 AND 2147483647' },
  bigint: { declared: 'INTEGER', check: '@ IS CAST(@ AS INTEGER)' },
  boolean: { declared: 'INTEGER', check: '@ IN (0, 1)' },
  float: { declared: 'REAL' },
  text: { declared: 'TEXT' },
  blob: { declared: 'BLOB' },
  uuid: { declared: 'TEXT', check: "length(@) = 36 AND @ NOT GLOB '*[^0-9a-f-]*'" },
  date: { declared: 'TEXT', check: '@ IS date(@)' },
  time: { declared: 'TEXT', check: "@ GLOB '[0-2][0-9]:[0-5][0-9]:[0-5][0-9]*' AND @ NOT GLOB '*.*0'" },
  json: { declared: 'TEXT', check: 'json_valid(@)' },
  numeric: { declared: 'TEXT', check: "@ NOT GLOB '*[^0-9.-]*'" },
  timestamp: { declared: 'TEXT', check: `@ IS strftime(${ISO_FORMAT}, @)` },
  'timestamp(iso)': { declared: 'TEXT', check: '@ IS NULL OR date(@) IS NOT NULL' },
  'timestamp(sql)': { declared: 'TEXT', check: '@ IS NULL OR date(@) IS NOT NULL' },
  'timestamp(seconds)': { declared: 'REAL', check: '@ < 253402300800' },
  'timestamp(milliseconds)': { declared: 'INTEGER', check: '@ < 253402300800000' },
};

const BUILDERS: Readonly<Record<string, FieldChoice['builder']>> = {
  smallint: 'smallInteger',
  bigint: 'bigInteger',
  integer: 'integer',
  boolean: 'boolean',
  float: 'float',
  text: 'text',
  blob: 'binary',
  uuid: 'uuid',
  date: 'date',
  time: 'time',
  json: 'json',
  numeric: 'decimal',
  timestamp: 'dateTime',
};

export function columnType(field: Field): ColumnType {
  const declared = field.options.sqlType ?? field.source.options.sqlType;
  return { type: declared?.toUpperCase() ?? codecOf(field).sqlType };
}

export function isOurs(type: string): boolean {
  return type !== type.toUpperCase();
}

/** The numbers in a type's brackets. */
function sizesOf(type: string): number[] {
  return /\((.*)\)/.exec(type)?.[1]?.split(',').map(Number).filter(Number.isInteger) ?? [];
}

export function definitionOf(type: string): Definition {
  if (!isOurs(type)) return { declared: type };
  if (type.endsWith('[]')) return { declared: 'TEXT', check: "json_type(@) = 'array'" };
  const [size = 0, scale = 0] = sizesOf(type);
  if (type.startsWith('varchar(')) return { declared: 'TEXT', check: `length(@) <= ${size}` };
  if (!type.startsWith('numeric(')) return DEFINITIONS[type] ?? { declared: 'TEXT' };
  if (size <= REAL_DIGITS) return { declared: 'REAL', check: `abs(@) < 1e${size - scale}` };
  const place = `instr(@ || '.', '.')`;
  return {
    declared: 'TEXT',
    check: `@ NOT GLOB '*[^0-9.-]*' AND length(substr(@, ${place} + 1)) = ${scale}`,
  };
}

/** The field that holds the values of a type. */
export function choiceFor(type: string): FieldChoice {
  const [size, scale = 0] = sizesOf(type);
  const choose = (builder: FieldChoice['builder'], options = {}): FieldChoice => ({
    builder,
    options: isOurs(type) || type === 'INTEGER' || type === 'TEXT' ? options : { ...options, sqlType: type },
  });
  if (isOurs(type)) {
    if (type.endsWith('[]')) return { ...choose('array'), element: choiceFor(type.slice(0, -2)) };
    if (type.startsWith('varchar(')) return choose('string', { maxLength: size });
    if (type.startsWith('numeric(')) return choose('decimal', { precision: size, scale });
    if (type.startsWith('timestamp(')) return choose('dateTime', { storedAs: type.slice(10, -1) });
    const builder = BUILDERS[type];
    return builder ? choose(builder) : { builder: 'custom', options: { sqlType: type } };
  }
  if (/^BOOL|^TINYINT\(1\)$/.test(type)) return choose('boolean');
  if (/^(?:DATETIME|TIMESTAMP)/.test(type)) return choose('dateTime');
  if (/^(?:DATE|TIME|JSON)$/.test(type)) return choose(type.toLowerCase() as 'date' | 'time' | 'json');
  if (/^(?:NUMERIC|DECIMAL)\b/.test(type)) return choose('decimal', size ? { precision: size, scale } : {});
  const affinity = affinityOf(type);
  if (affinity === 'integer') return choose(/BIG|INT8/.test(type) ? 'bigInteger' : 'integer');
  if (affinity === 'text') return size ? choose('string', { maxLength: size }) : choose('text');
  return choose(affinity === 'real' ? 'float' : affinity === 'blob' ? 'binary' : 'custom');
}

export function fieldFor({ builder, options, element }: FieldChoice): Field {
  return new Field(builder, options, element && fieldFor(element));
}
