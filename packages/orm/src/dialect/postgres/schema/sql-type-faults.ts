import type { Field } from '@modelsmith/core';
import { type ParsedType, parseType } from './parse-type.js';

type Kind = Field['valueKind'];

/** The fields that can hold each built-in type, the usual one first. Any other type may be a domain over anything. */
const HOLDERS: ReadonlyMap<string, readonly Kind[]> = new Map<string, Kind[]>([
  ['smallint', ['smallInteger', 'integer']],
  ['integer', ['integer', 'smallInteger']],
  ['bigint', ['bigInteger']],
  ['real', ['float']],
  ['double precision', ['float']],
  ['numeric', ['decimal']],
  ['varchar', ['string', 'text', 'uuid']],
  ['bpchar', ['string', 'text', 'uuid']],
  ['text', ['text', 'string', 'uuid']],
  ['boolean', ['boolean']],
  ['uuid', ['uuid', 'string', 'text']],
  ['bytea', ['binary']],
  ['timestamp', ['dateTime']],
  ['timestamptz', ['dateTime']],
  ['date', ['date']],
  ['time', ['time']],
  ['json', ['json']],
  ['jsonb', ['json']],
]);

export function mayBeDomain(type: string): boolean {
  const { base, array } = parseType(type);
  return !array && !HOLDERS.has(base);
}

/** How a field's `sqlType` contradicts its kind or its other options. */
export function sqlTypeFaults(field: Field): string[] {
  const { sqlType } = field.options;
  if (field.isReference || field.kind === 'custom') return [];
  if (sqlType === undefined) return field.element ? sqlTypeFaults(field.element) : [];
  const fault = contradiction(field, parseType(sqlType));
  return fault === undefined ? [] : [`has the sqlType '${sqlType}', which ${fault}`];
}

function contradiction(field: Field, type: ParsedType): string | undefined {
  if (/^(?:small|big)?serial[248]?$/.test(type.base))
    return 'is no type. Use field.id(), or the option identity: true.';
  const holders = HOLDERS.get(type.base);
  if (field.element) {
    if (type.array)
      return field.element.kind === 'custom'
        ? undefined
        : contradiction(field.element, { ...type, array: false });
    return holders && 'is no array. Add [] to it.';
  }
  if (type.array) return 'is an array. Use field.array().';
  if (holders === undefined) return undefined;
  if (!holders.includes(field.valueKind)) {
    return field.kind === 'id'
      ? "contradicts its 'type'. Change one."
      : `holds other values. Use field.${holders[0]}().`;
  }
  const option = contradictedOption(field, type);
  return option && `contradicts its '${option}'. Change both, or remove one.`;
}

function contradictedOption(
  { options }: Field,
  { base, sizes: [size, scale] }: ParsedType,
): string | undefined {
  const differs = <T>(declared: T | undefined, actual: T): boolean =>
    declared !== undefined && declared !== actual;
  if (base === 'varchar' || base === 'bpchar')
    return size !== undefined && differs(options.maxLength, size) ? 'maxLength' : undefined;
  if (base === 'numeric') {
    if (differs(options.precision, size)) return 'precision';
    return options.precision !== undefined && (options.scale ?? 0) !== (scale ?? 0) ? 'scale' : undefined;
  }
  if (!base.startsWith('timestamp')) return undefined;
  if (differs(options.withTimezone, base === 'timestamptz')) return 'withTimezone';
  return differs(options.precision, size ?? 6) ? 'precision' : undefined;
}
