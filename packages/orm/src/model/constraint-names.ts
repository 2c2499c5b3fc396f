// The names derived here end up in users' databases, so none of these rules may ever change.
import type { Field } from '@modelsmith/core';
import { expressionText, type Values } from '../dialect/values.js';
import { Constraint } from './constraints.js';
import { hashOf, shorten } from './naming.js';

/** A constraint or an index with its final name. */
export interface Settled {
  readonly kind: Constraint['kind'];
  readonly name: string;
  readonly columns: readonly string[];
  readonly where: string | undefined;
  readonly using: string | undefined;
  readonly unique: boolean;
  readonly nullsNotDistinct: boolean;
}

/** What a draft and a finished model both know of their table. */
interface Outline {
  readonly table: string;
  readonly fields: Readonly<Record<string, Field>>;
  readonly primaryKey: readonly string[];
}

export function primaryKeyName(table: string): string {
  return shorten(`${table}_pkey`);
}

export function foreignKeyName(table: string, column: string): string {
  return shorten(`${table}_${column}_fkey`);
}

/** Names the declared constraints and those that fields ask for. One asked for twice counts once. */
export function settleConstraints(
  outline: Outline,
  declared: readonly Constraint[],
  values: Values,
): Settled[] {
  const all = [...fieldConstraints(outline), ...declared].map((one) => settle(outline, one, values));
  return [...new Map(all.map((one) => [JSON.stringify(one), one])).values()];
}

/** What the options `unique` and `index` ask for, where the primary key does not already give it. */
function fieldConstraints({ fields, primaryKey }: Outline): Constraint[] {
  return Object.entries(fields).flatMap(([name, { options }]) => {
    const leadsKey = primaryKey[0] === name;
    if (options.unique)
      return leadsKey && primaryKey.length === 1 ? [] : new Constraint('unique', [name], {});
    return options.index && !leadsKey ? new Constraint('index', [name], {}) : [];
  });
}

function settle({ table, fields }: Outline, constraint: Constraint, values: Values): Settled {
  const { kind, options, inherited } = constraint;
  const columns = constraint.fields.map((name) => fields[name]?.column as string);
  const where = options.where === undefined ? undefined : expressionText(options.where, values);
  const { using, nullsNotDistinct = false } = options;
  const unique = kind === 'unique' || options.unique === true;
  // Only an index can be partial.
  const storedAs = kind === 'unique' && where !== undefined ? 'index' : kind;
  const suffix = storedAs === 'unique' ? 'key' : unique ? 'uidx' : 'idx';
  const parts = [table, ...columns, using, where && hashOf(where), suffix];
  const generated = shorten(parts.filter((part) => part !== undefined).join('_'));
  const name =
    options.name === undefined ? generated : inherited ? shorten(`${table}_${options.name}`) : options.name;
  return { kind: storedAs, name, columns, where, using, unique, nullsNotDistinct };
}
