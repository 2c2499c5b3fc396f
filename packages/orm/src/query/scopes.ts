import { suggestName } from '@modelsmith/core';
import { QueryDefinitionError } from '../errors.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { emptyQuery, type Query, queryFault, queryOf } from './query.js';
import type { Condition } from './term.js';

const REFINABLE: readonly (keyof Query)[] = ['where', 'size', 'depth', 'order'];

/** What the default scope asks for now. It runs for every query, since it may read the clock or a tenant. */
export function defaultScopeOf(mapping: Mapping): Query | undefined {
  const { defaultScope } = mapping.settings;
  if (!defaultScope) return undefined;
  const blank: Query = { ...emptyQuery(mapping), scoped: false };
  const scope = queryOf(defaultScope(mapping.querySet(blank)));
  const isKept = (key: keyof Query): boolean => REFINABLE.includes(key) || scope?.[key] === blank[key];
  if (scope && (Object.keys(blank) as (keyof Query)[]).every(isKept)) return scope;
  throw new QueryDefinitionError(
    `${mapping.name}: 'defaultScope' must return its query, refined only by filter, exclude and orderBy.`,
    { model: mapping.name },
  );
}

/** Whether a model has a `deletion` of its own making, so that only its default scope tells which rows are deleted. */
export function hidesDeletedByScope({ settings, deletedAt }: Mapping): boolean {
  return !deletedAt && settings.deletion !== undefined && settings.defaultScope !== undefined;
}

/** A default scope's conditions without its filter keys on some columns. What is inside `or` or `not` stays. */
export function withoutKeysOn(columns: readonly Column[], conditions: readonly Condition[]): Condition[] {
  return conditions.flatMap((condition): Condition[] => {
    if (condition.type === 'and') {
      const parts = withoutKeysOn(columns, condition.parts);
      return parts.length > 0 ? [{ type: 'and', parts }] : [];
    }
    const term = condition.type === 'compare' ? condition.term : undefined;
    return term?.type === 'column' && term.hops.length === 0 && columns.includes(term.column)
      ? []
      : [condition];
  });
}

/** The fields given to `unscoped`. */
export function liftedColumns(query: Query, names: readonly unknown[]): Column[] {
  const { mapping } = query;
  return names.map((name) => {
    const column = mapping.columnFor(String(name));
    if (column) return column;
    const hint = suggestName(String(name), Object.keys(mapping.meta.fields));
    throw queryFault(query, `unscoped() names '${String(name)}', which is not a field. ${hint}`, {
      path: String(name),
    });
  });
}
