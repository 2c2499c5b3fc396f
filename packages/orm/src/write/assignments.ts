import { internal, suggestName, ValidationError, type ValidationIssue } from '@modelsmith/core';
import { isRecord } from '../arguments.js';
import { decodeValue } from '../dialect/codec.js';
import type { Rows } from '../dialect/executor.js';
import { kindOf } from '../dialect/kinds.js';
import { computedFault } from '../dialect/value-faults.js';
import { DatabaseError } from '../errors.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { planFor } from '../model/plan-cache.js';
import { Expression } from '../query/expressions.js';
import { familyOf } from '../query/lookups.js';
import { readJsonAs } from '../query/operations.js';
import { Bound, emptyQuery, type Query } from '../query/query.js';
import type { Term } from '../query/term.js';
import { allTermsIn, columnsIn, isAggregate, isWindow } from '../query/term-parts.js';
import { termOf } from '../query/terms.js';
import { Shape } from '../sql/shape.js';
import { Context } from '../sql/source.js';
import { type Assignment, describeUpdate } from '../sql/update.js';

/** A key of an `update`, the columns that it sets (several for a composite foreign key), and its value. */
export type UpdateEntry = [key: string, columns: readonly [Column, ...Column[]], value: unknown];

/** The entries of an `update`, without those that are undefined. Unknown keys become issues. */
export function updateEntries(mapping: Mapping, values: unknown, issues: ValidationIssue[]): UpdateEntry[] {
  if (!isRecord(values)) {
    throw new ValidationError(mapping.name, [
      { path: [], message: 'update() takes an object of field values' },
    ]);
  }
  const entries: UpdateEntry[] = [];
  for (const [key, value] of Object.entries(values)) {
    if (issues.length >= internal.MAX_ISSUES) break;
    const names = mapping.meta.relations[key]?.keyFields ?? [key];
    const [column, ...more] = names.flatMap((name) => mapping.column(name) ?? []);
    const refuse = (message: string): unknown => issues.push({ path: [key], message });
    if (mapping.meta.relations[key] && !column)
      refuse('is stored in other rows. Change it through the relation');
    else if (!column) refuse(`is not a field. ${suggestName(key, mapping.names)}`);
    else if (value === undefined) continue;
    else if (more.length === 0 && entries.some(([, other]) => other.length === 1 && other[0] === column))
      refuse(`is given twice; give only '${column.name}'`);
    else if (more.length > 0 && value instanceof Expression)
      refuse('is a composite key, which cannot be computed. Give its fields');
    else entries.push([key, [column, ...more], value]);
  }
  // Composite keys come last, since they must agree with the fields that they share.
  return entries.sort(([, a], [, b]) => a.length - b.length);
}

/** An expression as a column's new value. */
export function computedValue(
  mapping: Mapping,
  column: Column,
  given: Expression,
  issues: ValidationIssue[],
): Term {
  const query = emptyQuery(mapping);
  const { field, codec } = column;
  const kind = kindOf(field);
  const term = readJsonAs(query, termOf(query, given, 'update()', { kind, field, codec }), kind);
  const refuse = (message: string): unknown => issues.push({ path: [column.name], message });
  const needsOtherRows = (part: Term): boolean =>
    isWindow(part) || (part.type === 'aggregate' && part.children.length === 0);
  if (columnsIn(term).some(({ hops }) => hops.length > 0)) {
    refuse("can be computed only from the row's own fields. For another row's, use scalar() with outer()");
  } else if (allTermsIn(term, isAggregate).some(needsOtherRows)) {
    refuse(
      'cannot be computed by a window, or by an aggregate of other rows than its children. Use scalar()',
    );
  } else if (term.field && familyOf(term.field) !== familyOf(field)) {
    refuse(`is ${field.valueKind}, and cannot take ${term.field.valueKind}`);
  } else if (
    (kind === 'whole' || kind === 'bigInteger') &&
    term.kind !== 'whole' &&
    term.kind !== 'bigInteger'
  ) {
    refuse('is a whole number, and this expression can have a fraction');
  }
  return term;
}

/** Runs an UPDATE. The values that come back are validated, since the database computed them. */
export function runUpdate(
  query: Query,
  database: ModelRegistry,
  assignments: readonly Assignment[],
  returning: readonly Column[],
): Promise<Rows> {
  const shape = new Shape('U');
  shape.query(query);
  for (const { column, value } of assignments) {
    shape.key += `S${column.index}`;
    if (value instanceof Bound) shape.bind(value);
    else shape.term(value);
  }
  for (const { index } of returning) shape.key += `R${index}`;
  const update = planFor(shape.key, () =>
    query.mapping.dialect.writes.update(describeUpdate(new Context(shape), query, assignments, returning)),
  );
  const sent = update(database.engine, shape.values);
  const computed = assignments.filter(({ value }) => !(value instanceof Bound));
  return computed.length === 0 ? sent : checkComputed(query.mapping, sent, computed, returning);
}

async function checkComputed(
  { name: model }: Mapping,
  sent: Promise<Rows>,
  computed: readonly Assignment[],
  returning: readonly Column[],
): Promise<Rows> {
  const rows = await sent.catch((error: unknown) => {
    const message = error instanceof DatabaseError ? computedFault(error.code) : undefined;
    if (message === undefined) throw error;
    const issues = computed.map(({ column }) => ({ path: [column.name], message }));
    throw Object.assign(new ValidationError(model, issues), { cause: error });
  });
  const issues: ValidationIssue[] = [];
  for (const row of rows) {
    for (const { column } of computed) {
      const at = returning.indexOf(column);
      if (at >= 0) column.field.check(decodeValue(column.codec, row[at]), column.name, issues, model);
    }
    if (issues.length > 0) throw new ValidationError(model, issues);
  }
  return rows;
}
