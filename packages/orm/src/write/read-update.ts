// Reads the values of a QuerySet's `update`.

import { ValidationError, type ValidationIssue } from '@modelsmith/core';
import { type Encoded, encodeValue } from '../dialect/codec.js';
import { relatedKey } from '../model/assign.js';
import type { Column } from '../model/column.js';
import { isShared } from '../model/foreign-key.js';
import type { Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { Expression } from '../query/expressions.js';
import { F } from '../query/functions.js';
import { Bound, type Query, queryFault } from '../query/query.js';
import type { Assignment } from '../sql/update.js';
import { computedValue, updateEntries } from './assignments.js';
import { checkTenantValue, refuseComputedTenant } from './tenant-field.js';
import { checkValue, refreshedValue, refuseGenerated } from './validate.js';

export interface Update {
  readonly assignments: readonly Assignment[];
  /** The parts of a composite key that it shares, and that each row must hold already. */
  readonly agreed: readonly {
    readonly key: string;
    readonly column: Column;
    readonly value: Encoded | null;
  }[];
}

export function readUpdate(query: Query, database: ModelRegistry, values: unknown): Update {
  const { mapping } = query;
  const issues: ValidationIssue[] = [];
  const assigned = new Map<Column, Assignment['value']>();
  const agreed: Update['agreed'][number][] = [];
  for (const [key, [column], given] of updateEntries(mapping, values, issues)) {
    if (column === mapping.version)
      issues.push({ path: [key], message: 'counts up by itself; leave it out' });
    refuseGenerated(column, issues);
    if (given instanceof Expression) {
      refuseComputedTenant(mapping, database, [column]);
      assigned.set(column, computedValue(mapping, column, given, issues));
      continue;
    }
    const relation = mapping.meta.relations[key];
    const parts = relation
      ? relatedKey(relation, given, issues)
      : [[column, checkValue(mapping, column, given, issues, key)] as const];
    for (const [part, checked] of issues.length > 0 ? [] : parts) {
      if (part === mapping.tenant) checkTenantValue(mapping, database, checked, issues);
      const [earlier, value] = [assigned.get(part), encodeValue(part.codec, checked)];
      if (earlier && !(earlier instanceof Bound && earlier.value === value))
        issues.push({ path: [key], message: `disagrees with '${part.name}'; give only one of them` });
      const isSharedPart =
        relation && relation.keyField === undefined && given !== null && isShared(relation, part);
      if (isSharedPart && !earlier) agreed.push({ key, column: part, value });
      else assigned.set(part, new Bound(value));
    }
  }
  if (issues.length > 0) throw new ValidationError(mapping.name, issues);
  // A key all of whose parts are shared still needs something to set.
  if (assigned.size === 0) for (const { column } of agreed) assigned.set(column, unchanged(mapping, column));
  if (assigned.size === 0) throw queryFault(query, 'update() was given no values. Give at least one.');
  for (const column of mapping.refreshed.filter((one) => !assigned.has(one)))
    assigned.set(column, new Bound(encodeValue(column.codec, refreshedValue(mapping, column))));
  return { assignments: [...assigned].map(([column, value]) => ({ column, value })), agreed };
}

function unchanged(mapping: Mapping, column: Column): Assignment['value'] {
  return computedValue(mapping, column, F(column.name), []);
}
