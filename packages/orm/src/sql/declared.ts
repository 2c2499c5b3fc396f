// Writes the expressions of a definition, for DDL. That has no parameters and no other table, so
// `index(F('email').lower().desc())` holds
//
//   lower("email"::text) DESC
import { ModelDefinitionError } from '@modelsmith/core';
import { is, type Placeholder, SQL } from 'drizzle-orm';
import { inlineFragment, name } from '../dialect/render.js';
import { QueryDefinitionError } from '../errors.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { Expression, Sorted } from '../query/expressions.js';
import { emptyQuery } from '../query/query.js';
import { columnsIn, hasAggregate, hasWindow } from '../query/term-parts.js';
import { pathOrTerm } from '../query/terms.js';
import { rowOf } from './env.js';
import { Shape } from './shape.js';
import { Context, Source } from './source.js';
import { termSql } from './terms.js';

/** SQL text stays as it is, and so does a fragment but for the values and expressions in it. */
export function declaredSql(mapping: Mapping, declared: unknown): string {
  if (typeof declared === 'string') return declared;
  const { literal } = mapping.dialect.values;
  if (is(declared, SQL)) {
    return inlineFragment(declared, (value) =>
      value instanceof Expression ? expressionSql(mapping, value) : literal(value),
    );
  }
  if (!(declared instanceof Sorted)) return expressionSql(mapping, declared);
  const nulls = declared.nulls === undefined ? '' : ` NULLS ${declared.nulls.toUpperCase()}`;
  return `${expressionSql(mapping, declared.expression)}${declared.direction === 'desc' ? ' DESC' : ''}${nulls}`;
}

/** A row whose columns go by their bare names. */
class OwnRow extends Source {
  override ref(column: Column): SQL {
    return name(column.sqlName);
  }
}

function expressionSql(mapping: Mapping, expression: unknown): string {
  try {
    const term = pathOrTerm(emptyQuery(mapping), expression, 'An index or a generated column');
    if (hasAggregate(term) || hasWindow(term) || columnsIn(term).some(({ hops }) => hops.length > 0)) {
      throw new QueryDefinitionError("An index or a generated column can read only its own row's fields.");
    }
    const shape = new Shape('D');
    shape.term(term);
    const row = new OwnRow(new Context(shape), mapping, name(mapping.meta.table), []);
    const boundTo = (placeholder: unknown): unknown =>
      shape.values[Number((placeholder as Placeholder).name)];
    return inlineFragment(termSql(rowOf(row), term), (placeholder) =>
      mapping.dialect.values.literal(boundTo(placeholder)),
    );
  } catch (error) {
    throw error instanceof QueryDefinitionError
      ? new ModelDefinitionError(mapping.name, [error.message])
      : error;
  }
}
