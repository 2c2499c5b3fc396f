import type { Codec } from '../dialect/codec.js';
import { keepingMicroseconds } from '../dialect/finer-times.js';
import { keepingNumbers } from '../dialect/json-numbers.js';
import type { Column } from './column.js';
import type { Mapping } from './mapping.js';

/** The dialect's codec for a column, made to keep what is finer or wider than a JavaScript value where that counts. */
export function columnCodec(mapping: Mapping, column: Column): Codec {
  const { field } = column;
  const codec = mapping.dialect.values.codecOf(field);
  if (field.valueKind === 'json') return keepingNumbers(codec);
  if (field.valueKind !== 'dateTime' || !(declaresMicroseconds(column) || identifiesRows(mapping, column)))
    return codec;
  let origin: string | undefined;
  return keepingMicroseconds(codec, () => (origin ??= originOf(mapping, column)));
}

/** Whether its options say that it holds more than milliseconds. A type that names no digits has six. */
function declaresMicroseconds({ field }: Column): boolean {
  const { precision, sqlType } = field.options;
  return (precision ?? (sqlType === undefined ? 3 : Number(/\((\d)\)/.exec(sqlType)?.[1] ?? 6))) > 3;
}

/** Whether it is part of a primary, unique or foreign key. */
function identifiesRows({ key, declared, settings }: Mapping, column: Column): boolean {
  const { name, field } = column;
  return (
    key.includes(column) ||
    field.options.unique === true ||
    declared.some(({ keyFields }) => keyFields.includes(name)) ||
    settings.constraints.some(
      ({ kind, options, fields }) => (kind === 'unique' || options.unique) && fields.includes(name),
    )
  );
}

/** The column whose values this one holds: itself, or the one at the end of its foreign keys. */
function originOf(mapping: Mapping, column: Column, seen: readonly Column[] = []): string {
  const key = mapping.declared.find(({ keyFields }) => keyFields.includes(column.name));
  const far = key?.route.far[key.keyFields.indexOf(column.name)];
  if (key && far && far !== column && !seen.includes(far))
    return originOf(key.route.to, far, [...seen, column]);
  return JSON.stringify([mapping.meta.schema, mapping.meta.table, column.sqlName]);
}
