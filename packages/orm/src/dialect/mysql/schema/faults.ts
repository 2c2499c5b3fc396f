import type { Field } from '@modelsmith/core';
import type { Feature } from '../../refusals.js';
import type { Constraint } from '../../table-shape.js';
import type { TableSpec } from '../../table-spec.js';
import { MAX_DECIMAL_PLACES } from '../syntax/guards.js';
import { refusals } from '../syntax/refusals.js';
import { MAX_DECIMAL_DIGITS } from '../values/decimals.js';
import { INTEGER_BYTES, isBytes, isText, type ParsedType, parseType } from './column-types.js';
import { isHashed, keyBytes, keyPartsOf, MAX_KEY_BYTES } from './layout.js';

type Kind = Field['valueKind'];

export function fieldFaults(field: Field): string[] {
  if (field.isReference || field.kind === 'custom') return [];
  const { sqlType, precision, scale = 0 } = field.options;
  const fits = precision !== undefined && precision <= MAX_DECIMAL_DIGITS && scale <= MAX_DECIMAL_PLACES;
  const lacked = field.options.primaryKey && precision === undefined ? 'unscaledDecimalKey' : 'wideDecimals';
  if (field.valueKind === 'decimal' && !fits) return [`cannot be stored. ${refusals.of(lacked)}`];
  const fault = sqlType === undefined ? undefined : contradiction(field, parseType(sqlType));
  return fault === undefined ? [] : [`has the sqlType '${sqlType}', which ${fault}`];
}

/** The fields that can hold a type's values, the usual one first. Undefined for a type that we do not know. */
function holdersOf(type: ParsedType): readonly Kind[] | undefined {
  const { base } = type;
  if (base === 'bigint') return ['bigInteger'];
  if (INTEGER_BYTES.has(base)) return ['integer', 'smallInteger', 'bigInteger', 'boolean'];
  if (isText(type)) return ['string', 'text', 'uuid', 'json', 'array'];
  if (isBytes(type)) return ['binary'];
  if (base === 'float' || base === 'double') return ['float'];
  if (base === 'datetime' || base === 'timestamp') return ['dateTime'];
  if (base === 'json') return ['json', 'array'];
  return base === 'decimal' || base === 'date' || base === 'time' ? [base] : undefined;
}

function contradiction({ valueKind, options }: Field, type: ParsedType): string | undefined {
  const holders = holdersOf(type);
  if (holders && !holders.includes(valueKind)) return `holds other values. Use field.${holders[0]}().`;
  const [size, scale = 0] = type.sizes;
  const differs = (
    option: 'maxLength' | 'precision' | 'scale',
    actual: number | undefined,
  ): string | undefined =>
    options[option] === undefined || options[option] === actual
      ? undefined
      : `contradicts its '${option}'. Change both, or remove one.`;
  if (type.base === 'varchar' || type.base === 'char') return differs('maxLength', size ?? 1);
  if (type.base === 'decimal') return differs('precision', size ?? 10) ?? differs('scale', scale);
  return valueKind === 'dateTime' ? differs('precision', size ?? 0) : undefined;
}

export function tableFaults(table: TableSpec): string[] {
  const names = [table, ...table.columns, ...table.constraints].map(({ name }) => name);
  const faults = names.some((name) => /[\ud800-\udfff]| $|\*\//.test(name))
    ? [refusals.of('oddNames') as string]
    : [];
  for (const constraint of table.constraints) {
    const feature = lackedBy(constraint, table);
    if (feature) faults.push(`'${constraint.name}': ${refusals.of(feature)}`);
  }
  return faults;
}

function lackedBy(constraint: Constraint, table: TableSpec): Feature | undefined {
  if (constraint.kind === 'check') return undefined;
  const isTooLong = keyBytes(table, constraint.columns) > MAX_KEY_BYTES;
  if (constraint.kind === 'primaryKey' || constraint.kind === 'foreignKey')
    return isTooLong ? 'longKeys' : undefined;
  if (constraint.kind === 'index' && !constraint.unique)
    return keyPartsOf(constraint).some((part) => 'sql' in part) ? 'expressionIndex' : undefined;
  // A hash would tell apart what such a collation takes for equal.
  const isCollated = table.columns.some(
    ({ name, collation }) => collation && constraint.columns.includes(name),
  );
  return isCollated && isHashed(table, constraint) ? 'longKeys' : undefined;
}
