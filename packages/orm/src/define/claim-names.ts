import { type Draft, Field } from '@modelsmith/core';
import { is, SQL } from 'drizzle-orm';
import { inlineFragment } from '../dialect/render.js';
import { foreignKeyName, namedConstraints, type Outline } from '../model/constraint-names.js';
import type { DeclaredConstraint } from '../model/constraints.js';
import { findRegistry } from '../model/model-registry.js';
import type { Relation } from '../model/relation.js';
import { Expression } from '../query/expressions.js';
import { dialectOfDatabase } from './choose-dialect.js';

/**
 * Checks that the names of a model, its table and its constraints are free. It gives those that no other
 * table of the schema may use.
 */
export function claimNames(draft: Draft, primaryKey: readonly string[]): string[] {
  const { name, settings, fault } = draft;
  const table = String(draft.meta.table);
  const fields = Object.fromEntries(
    Object.entries(draft.fields).filter((entry): entry is [string, Field] => entry[1] instanceof Field),
  );
  const { values, schema } = dialectOfDatabase(settings.database);
  const literal = (value: unknown): string => (value instanceof Expression ? '' : values.literal(value));
  const outline: Outline = {
    table,
    fields,
    primaryKey,
    primaryKeyName: settings.primaryKeyName as string | undefined,
    relations: Object.values(draft.meta.relations as Record<string, Relation>),
    // An expression has no SQL until the model exists, and so an index on one has no name unless it is given.
    constraints: (settings.constraints as DeclaredConstraint[]).filter(
      ({ parts, options }) => options.name !== undefined || parts.every((part) => typeof part === 'string'),
    ),
    schema,
    sqlOf: (expression) =>
      is(expression, SQL)
        ? inlineFragment(expression, literal)
        : typeof expression === 'string'
          ? expression
          : '',
  };
  if (!schema.searchIndex && outline.constraints.some(({ options }) => options.search !== undefined)) {
    fault("This database has no index for 'search'. Remove the index.");
  }
  const named = namedConstraints(outline);
  // Indexes share their names with tables. A foreign key is often named like the index that serves it.
  const indexed = named.flatMap((one) => (one.kind === 'check' ? [] : one.name));
  const constraints = [
    ...named.flatMap((one) => (one.kind === 'index' ? [] : one.name)),
    ...outline.relations.flatMap((relation) => (relation.holdsKey ? foreignKeyName(outline, relation) : [])),
  ];
  for (const twice of new Set([
    ...repeated(constraints),
    ...repeated(named.map((one) => one.name)),
    ...repeated([table, ...indexed]),
  ])) {
    fault(`The name '${twice}' is used twice. Give one constraint another 'name'.`);
  }

  const registry = findRegistry(settings.database);
  if (registry?.concrete(name) && !registry.hotReload) {
    fault(
      `The database already has a model named ${name}. Rename one, or pass hotReload: true to createDatabase if modules are reloaded.`,
    );
  }
  const rivalFor = (claim: string): string | undefined => {
    const rival = registry?.claimant(settings.schema, claim)?.name;
    return rival === name ? undefined : rival;
  };
  // Where two models share a table, all that is named after it clashes too, which would only be noise.
  if (rivalFor(table))
    fault(`${rivalFor(table)} already uses the name '${table}'. Give one another 'table'.`);
  for (const claim of rivalFor(table) ? [] : indexed.filter(rivalFor)) {
    fault(`${rivalFor(claim)} already uses the name '${claim}'. Give one constraint another 'name'.`);
  }
  return [table, ...indexed];
}

function repeated(names: readonly string[]): string[] {
  return names.filter((name, at) => names.indexOf(name) !== at);
}
