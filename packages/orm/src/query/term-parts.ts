// What terms are made of, and the questions that follow from it. None of these looks inside a subquery.
import type { Relation } from '../model/relation.js';
import { Bound, type Query, queryFault } from './query.js';
import type { AggregateTerm, ColumnTerm, Condition, Hop, Term, WindowTerm } from './term.js';

const NONE: readonly never[] = [];

/** The terms whose values a term is computed from. */
export function operandsOf(term: Term): readonly Term[] {
  switch (term.type) {
    case 'operation':
      return term.operands;
    case 'case':
      return term.results;
    case 'fragment':
      return term.parts.filter((part): part is Term => !(part instanceof Bound));
    case 'aggregate':
    case 'window': {
      const partition = term.type === 'window' ? term.partition : NONE;
      return [...(term.of ? [term.of] : NONE), ...partition, ...term.order.map((item) => item.term)];
    }
    default:
      return NONE;
  }
}

export function conditionsOf(term: Term): readonly Condition[] {
  if (term.type === 'case') return term.conditions;
  if (term.type === 'condition') return [term.condition];
  return (term.type === 'aggregate' || term.type === 'window') && term.where ? [term.where] : NONE;
}

/** What tells a term from others of its type that have the same operands and conditions. Never a bound value. */
export function detailsOf(term: Term): string {
  const directions = ({ order }: AggregateTerm | WindowTerm): string =>
    order.map(({ descending, nullsFirst }) => `${+descending}${+nullsFirst}`).join();
  switch (term.type) {
    case 'constant':
      return `${term.kind} ${term.codec.sqlType}`;
    case 'operation':
      return `${term.name} ${term.setting}`;
    case 'fragment':
      return JSON.stringify(term.texts);
    case 'aggregate':
      return `${term.name} ${term.distinct} ${directions(term)}`;
    case 'window':
      return `${term.name} ${term.by} ${term.partition.length} ${directions(term)} ${JSON.stringify(term.rows)}`;
    case 'subquery':
      return term.gives;
    case 'tree':
      return `${term.relation.name} ${term.direction} ${term.includeSelf}`;
    default:
      return '';
  }
}

/** The terms that a condition compares or tests. */
export function termsIn(condition: Condition): Term[] {
  if (condition.type === 'true') return [condition.term];
  if (condition.type === 'not') return termsIn(condition.part);
  if (condition.type !== 'compare') return condition.parts.flatMap(termsIn);
  const { term, operand } = condition;
  return operand.type === 'term' ? [term, operand.term] : [term];
}

/** A term and all those inside it, down to the ones that `isLast` picks. */
export function allTermsIn(term: Term, isLast?: (term: Term) => boolean): Term[] {
  if (!term.cost || isLast?.(term)) return [term];
  const inner = [...operandsOf(term), ...conditionsOf(term).flatMap(termsIn)];
  return [term, ...inner.flatMap((each) => allTermsIn(each, isLast))];
}

export function isAggregate(term: Term): boolean {
  return term.type === 'aggregate';
}

export function isWindow(term: Term): boolean {
  return term.type === 'window' || (term.type === 'fragment' && term.isWindow);
}

export function hasAggregate(term: Term): boolean {
  return term.cost !== undefined && allTermsIn(term, isAggregate).some(isAggregate);
}

export function hasWindow(term: Term): boolean {
  return term.cost !== undefined && allTermsIn(term, isWindow).some(isWindow);
}

/** The columns whose values a term reads in its own row. Aggregates, windows and conditions find their own rows. */
export function columnsIn(term: Term): ColumnTerm[] {
  if (term.type === 'column') return [term];
  return term.type === 'aggregate' || term.type === 'window' ? [] : operandsOf(term).flatMap(columnsIn);
}

export function isToMany(hop: Hop): hop is Relation {
  return hop !== 'through' && hop.many;
}

export function crossesToMany(term: Term): boolean {
  return columnsIn(term).some(({ hops }) => hops.some(isToMany));
}

/** The way to the farthest children that some terms read. They must lie on one path, or their rows would multiply. */
export function childrenOf(
  query: Pick<Query, 'mapping'>,
  terms: readonly Term[],
  call: string,
  remedy: string,
): readonly Hop[] {
  let longest: readonly Hop[] = NONE;
  for (const { hops } of terms.flatMap(columnsIn)) {
    const way = hops.slice(0, hops.findLastIndex(isToMany) + 1);
    const fork = way.findIndex((hop, at) => at < longest.length && hop !== longest[at]);
    if (fork >= 0) {
      const both = [longest, way].map((each) => each.slice(fork).find(isToMany)?.label).join(' and ');
      throw queryFault(query, `${call} cannot cross both ${both}, whose rows would multiply. ${remedy}`);
    }
    if (way.length > longest.length) longest = way;
  }
  return longest;
}

/** Whether two terms are the same SQL with the same values. `Shape` gives such values one parameter. */
export function isSameTerm(a: Term | undefined, b: Term | undefined): boolean {
  if (a === b) return true;
  if (!a || !b || a.kind !== b.kind) return false;
  switch (a.type) {
    case 'column':
      return b.type === 'column' && a.column === b.column && isSameList(a.hops, b.hops, Object.is);
    case 'constant':
      return b.type === 'constant' && a.bound.value === b.bound.value;
    case 'operation':
      return (
        b.type === 'operation' &&
        a.name === b.name &&
        a.setting === b.setting &&
        isSameList(a.operands, b.operands, isSameTerm)
      );
    case 'aggregate':
      return (
        b.type === 'aggregate' &&
        a.name === b.name &&
        a.distinct === b.distinct &&
        [a, b].every(({ where, order }) => !where && order.length === 0) &&
        isSameTerm(a.of, b.of)
      );
    case 'fragment':
      return (
        b.type === 'fragment' &&
        isSameList(a.texts, b.texts, Object.is) &&
        isSameList(a.parts, b.parts, isSamePart)
      );
    default:
      return false;
  }
}

function isSamePart(a: Bound | Term, b: Bound | Term): boolean {
  return a instanceof Bound || b instanceof Bound ? a === b : isSameTerm(a, b);
}

function isSameList<Item>(
  a: readonly Item[],
  b: readonly Item[],
  isSame: (a: Item, b: Item) => boolean,
): boolean {
  return a.length === b.length && a.every((item, at) => isSame(item, b[at] as Item));
}
