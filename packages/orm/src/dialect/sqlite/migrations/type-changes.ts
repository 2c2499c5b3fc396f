import type { Field } from '@modelsmith/core';
import type { KindedType } from '../../expressions.js';
import { kindOf } from '../../kinds.js';
import { inlineFragment, name, quoteName } from '../../render.js';
import type { ColumnShape } from '../../table-shape.js';
import { cast } from '../expressions/cast.js';
import { choiceFor, fieldFor, isOurs } from '../schema/column-types.js';
import { codecOf } from '../values/codecs.js';
import { literal } from '../values/literal.js';

/** The digits that every value of each kind of integer fits in. */
const INTEGER_DIGITS: Readonly<Record<string, number>> = { smallInteger: 5, integer: 10, bigInteger: 19 };
const ANY = Number.POSITIVE_INFINITY;

/** The digits that an exact number may have before and after the point. */
function digitsOf({
  valueKind,
  options: { precision, scale = 0 },
}: Field): [whole: number, fraction: number] | undefined {
  if (valueKind === 'decimal') return precision === undefined ? [ANY, ANY] : [precision - scale, scale];
  const whole = INTEGER_DIGITS[valueKind];
  return whole === undefined ? undefined : [whole, 0];
}

export function keepsEveryValue(fromType: string, toType: string): boolean {
  if (fromType === toType) return true;
  if (fromType.endsWith('[]') && toType.endsWith('[]'))
    return keepsEveryValue(fromType.slice(0, -2), toType.slice(0, -2));
  const [from, to] = [fieldFor(choiceFor(fromType)), fieldFor(choiceFor(toType))];
  if (kindOf(to) === 'text') {
    const { maxLength = ANY } = to.options;
    return kindOf(from) === 'text'
      ? (from.options.maxLength ?? ANY) <= maxLength
      : maxLength === ANY && kindOf(from) !== 'binary';
  }
  if (to.valueKind === 'float') return kindOf(from) === 'whole' || from.valueKind === 'float';
  if (to.valueKind === 'dateTime') return from.valueKind === 'dateTime' || from.valueKind === 'date';
  const [had, has] = [digitsOf(from), digitsOf(to)];
  if (!had || !has || (from.valueKind === 'decimal' && to.valueKind !== 'decimal')) return false;
  return had[0] <= has[0] && had[1] <= has[1];
}

function typeOf({ type }: ColumnShape): KindedType {
  const choice = choiceFor(type);
  // A declared type does not say in which form its instants are.
  const field = fieldFor(
    choice.builder === 'dateTime' && !isOurs(type) ? { ...choice, options: { storedAs: 'sql' } } : choice,
  );
  return { field, codec: codecOf(field), kind: kindOf(field) };
}

/** A column's values in the form of its new type. A value that cannot be converted fails the migration. */
export function convertedSql(from: ColumnShape, to: ColumnShape): string {
  const column = quoteName(from.name);
  if (from.type === to.type) return column;
  const [had, has] = [typeOf(from), typeOf(to)];
  if (had.kind === has.kind && (had.kind === 'text' || !isOurs(to.type))) return column;
  if (has.kind === 'binary') return `CAST(${column} AS BLOB)`;
  if (has.kind === 'json' && had.kind !== 'text' && had.kind !== 'array')
    return `nullif(json_quote(${column}), 'null')`;
  // What JSON holds is read as text is.
  const kind = had.kind === 'custom' || had.kind === 'json' ? 'text' : had.kind;
  return inlineFragment(cast({ ...had, kind, sql: name(from.name), origin: 'column' }, has), literal);
}
