// A year or a day is a span of its column's values, and an index on the column can find a span. So
// `createdAt__year: 2024` is sent as `createdAt >= '2024-01-01' and createdAt < '2025-01-01'`.
import { Bound } from './query.js';
import type { ColumnTerm, Comparison, Condition, Term } from './term.js';

/** The column whose year or date, in UTC, a term is. */
export function spannedColumn(term: Term): ColumnTerm | undefined {
  if (term.type !== 'operation' || term.operands.length > 1) return undefined;
  const [column] = term.operands;
  const isSpan = term.name === 'dateOf' || (term.name === 'part' && term.setting === 'year');
  return isSpan && column?.type === 'column' ? column : undefined;
}

/** The first instant of a year or a day, and that of the next. */
function spanOf({ kind }: Term, value: unknown): [Date, Date] | undefined {
  const year = kind === 'date' ? Number(String(value).slice(0, 4)) : Number(value);
  // Not every database has the year 10000.
  if (!Number.isInteger(year) || year < 1 || year > 9998) return undefined;
  const newYear = (of: number): Date => new Date(`${String(of).padStart(4, '0')}-01-01T00:00:00Z`);
  if (kind !== 'date') return [newYear(year), newYear(year + 1)];
  const start = new Date(`${value}T00:00:00Z`);
  return [start, new Date(start.getTime() + 86_400_000)];
}

export function withSpan(comparison: Comparison): Comparison {
  const { term, lookup, operand } = comparison;
  const column = spannedColumn(term);
  if (!column || operand.type !== 'value' || lookup === 'in') return comparison;
  const [start, end] = spanOf(term, operand.bound.value) ?? [];
  if (!start || !end) return comparison;
  const edge = (side: 'gte' | 'lt', instant: Date): Condition => {
    const bound = new Bound(
      column.codec.encode(column.kind === 'date' ? instant.toISOString().slice(0, 10) : instant),
    );
    return { type: 'compare', term: column, lookup: side, operand: { type: 'value', bound } };
  };
  switch (lookup) {
    case 'exact':
      return { ...comparison, indexable: { type: 'and', parts: [edge('gte', start), edge('lt', end)] } };
    case 'gte':
    case 'gt':
      return { ...comparison, indexable: edge('gte', lookup === 'gte' ? start : end) };
    case 'lt':
    case 'lte':
      return { ...comparison, indexable: edge('lt', lookup === 'lt' ? start : end) };
    default:
      return comparison;
  }
}
