import type { Field } from '@modelsmith/core';
import { expressionsOf, mentions } from '../../mentions.js';
import type { TableSpec } from '../../table-spec.js';
import { refusals } from '../syntax/refusals.js';
import { codecOf } from '../values/codecs.js';
import { affinityOf } from '../values/storage.js';
import { choiceFor, definitionOf } from './column-types.js';

/** For each kind of storage, the affinities that would change its values. */
const CHANGED_BY: Readonly<Record<string, readonly string[]>> = {
  integer: ['text', 'real'],
  boolean: ['text'],
  float: ['text'],
  seconds: ['text'],
  milliseconds: ['text'],
};

export function fieldFaults(field: Field): string[] {
  const { sqlType, maxLength, precision, scale = 0, identity } = field.options;
  if (sqlType === undefined || field.isReference || field.valueKind === 'custom') return [];
  const isText = field.valueKind === 'string' || field.valueKind === 'text';
  const unfit = isText ? ['integer', 'real', 'numeric'] : (CHANGED_BY[codecOf(field).storage] ?? []);
  if (unfit.includes(affinityOf(sqlType)) && !/^any$/i.test(sqlType))
    return [
      `cannot have the sqlType '${sqlType}', in which SQLite would change its values. Remove it, or use another field.`,
    ];
  const isNumbered = identity || (field.kind === 'id' && field.valueKind !== 'uuid');
  if (isNumbered && !/^integer$/i.test(sqlType))
    return ["must have the sqlType 'INTEGER' or none, since SQLite numbers no other."];
  const implied = choiceFor(sqlType.toUpperCase()).options;
  const stated = { maxLength, precision, scale: precision === undefined ? undefined : scale };
  return Object.entries(stated)
    .filter(([option, value]) => value !== undefined && (implied[option] ?? value) !== value)
    .map(([option]) => `has the sqlType '${sqlType}', which contradicts its '${option}'. Make them agree.`);
}

export function tableFaults({ columns, constraints, key, managed }: TableSpec): string[] {
  const keyed = [...key, ...constraints.flatMap((one) => (one.kind === 'foreignKey' ? one.columns : []))];
  const expressions = managed
    ? [...constraints.flatMap(expressionsOf), ...columns.flatMap((column) => column.generated ?? [])]
    : [];
  // A test for NULL and a cast are right whatever the column holds.
  const risky = expressions.map((sql) =>
    sql.replace(/cast\s*\(\s*\S+\s+as\s|\S+\s+is\s+(?:not\s+)?null\b/gi, ''),
  );
  return columns.flatMap(({ name, field, type, generated }) => {
    if (!type.startsWith('numeric') || type.endsWith('[]') || definitionOf(type).declared !== 'TEXT')
      return [];
    if (type === 'numeric' && keyed.includes(name))
      return `Field '${field}': ${refusals.of('unscaledDecimalKey')}`;
    const isInSql = generated !== undefined || risky.some((sql) => mentions(sql, name));
    return isInSql ? `Field '${field}': ${refusals.of('wideDecimalSql')}` : [];
  });
}
