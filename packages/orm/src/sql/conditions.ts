import { type SQL, sql } from 'drizzle-orm';
import { list, param } from '../dialect/render.js';
import { columnsIn, isToMany } from '../query/paths.js';
import type { ColumnTerm, Comparison, Condition } from '../query/query.js';
import { subquerySql } from './select-values.js';
import { type Gap, Source } from './source.js';
import { type Place, rowOf, termSql, typedAs, typedParam, typedSql } from './terms.js';

// SQLite refuses an expression that is 1,000 levels deep, and each link of a chain counts as a level.
const LONGEST_CHAIN = 16;

/** Joins conditions. A long chain is broken into bracketed runs. */
export function chain(parts: readonly SQL[], operator: 'and' | 'or'): SQL {
  if (parts.length <= LONGEST_CHAIN) return list(parts, ` ${operator} `);
  const runs: SQL[] = [];
  for (let at = 0; at < parts.length; at += LONGEST_CHAIN)
    runs.push(sql`(${chain(parts.slice(at, at + LONGEST_CHAIN), operator)})`);
  return chain(runs, operator);
}

/** One call's condition on the rows of a source. */
export function conditionSql(root: Source, condition: Condition, grouped = false): SQL {
  return write({ ...rowOf(root), grouped }, condition);
}

function write(place: Place, condition: Condition): SQL {
  switch (condition.type) {
    case 'raw':
      return termSql(place, condition);
    case 'or':
      return sql`(${chain(
        condition.parts.map((part) => write(place, part)),
        'or',
      )})`;
    case 'and':
      return allSql(place, condition.parts);
    case 'not': {
      // A negation asks about all children afresh. `is not true` also takes the rows where it is NULL.
      const fresh = { ...place, bindings: [] };
      const isExists = condition.part.type === 'compare' && gapsIn(fresh, condition.part).length > 0;
      const part = write(fresh, condition.part);
      return isExists ? sql`not ${part}` : sql`(${part}) is not true`;
    }
    case 'compare': {
      const [gap] = gapsIn(place, condition);
      return gap ? existsSql(place, gap, condition) : comparisonSql(place, condition);
    }
  }
}

/** Parts that reach the same to-many relation go into one subquery, so that they hold for the same child. */
function allSql(place: Place, parts: readonly Condition[]): SQL {
  const gaps = parts.map((part) => gapsIn(place, part));
  const [seen, shared] = [new Set<Gap>(), new Set<Gap>()];
  for (const gap of gaps.flat()) (seen.has(gap) ? shared : seen).add(gap);
  const isInside = gaps.map((own) => own.some((gap) => shared.has(gap)));
  const written = parts.filter((_, at) => !isInside[at]).map((part) => write(place, part));
  const [first] = shared;
  if (first)
    written.push(existsSql(place, first, { type: 'and', parts: parts.filter((_, at) => isInside[at]) }));
  return sql`(${chain(written, 'and')})`;
}

function existsSql(place: Place, gap: Gap, condition: Condition): SQL {
  const { parent, relation } = gap;
  const from: SQL[] = [];
  const { child, tables, owner } = parent.open(relation, from);
  const owned = parent.owns(relation, owner);
  // Written apart, since Postgres plans this as one anti-join.
  if (asksForNoChild(place, gap, condition)) return sql`not exists (select 1 from ${tables} where ${owned})`;
  // Where a parent with no children can match, it gets one row of NULLs, as a left join would give it.
  const keepsChildless = mayHoldWithout(place, gap, condition);
  from.push(
    keepsChildless ? sql`(select 1) ${parent.context.alias()} left join ${tables} on ${owned}` : tables,
  );
  const holds = write(
    { ...place, bindings: [...place.bindings, { ...gap, child }], nested: true },
    condition,
  );
  const where = keepsChildless ? holds : sql`${owned} and ${holds}`;
  return sql`exists (select 1 from ${child.fromSql} where ${where})`;
}

/** Whether it asks for NULL in a column where no real child has one. */
function asksForNoChild({ root, bindings }: Place, { parent, relation }: Gap, condition: Condition): boolean {
  if (condition.type !== 'compare' || condition.lookup !== 'exact' || condition.operand.type !== 'null')
    return false;
  const { term } = condition;
  if (term.type !== 'column' || !relation.route.to.key.includes(term.column)) return false;
  return term.hops.at(-1) === relation && root.follow(term.hops.slice(0, -1), bindings) === parent;
}

function mayHoldWithout(place: Place, gap: Gap, condition: Condition): boolean {
  if (condition.type === 'and') return condition.parts.every((part) => mayHoldWithout(place, gap, part));
  if (condition.type === 'or') return condition.parts.some((part) => mayHoldWithout(place, gap, part));
  if (condition.type !== 'compare' || !gapsIn(place, condition).includes(gap)) return true;
  return condition.lookup === 'exact' && condition.operand.type === 'null';
}

function columnsOf({ term, operand }: Comparison): ColumnTerm[] {
  return [...columnsIn(term), ...(operand.type === 'term' ? columnsIn(operand.term) : [])];
}

/** The to-many relations, outside any negation, that a condition reaches and that have no row yet. */
function gapsIn(place: Place, condition: Condition): Gap[] {
  if (condition.type === 'raw' || condition.type === 'not') return [];
  const found =
    condition.type === 'compare'
      ? columnsOf(condition).map(({ hops }) => place.root.follow(hops, place.bindings))
      : condition.parts.flatMap((part) => gapsIn(place, part));
  return [...new Set(found)].filter((reached): reached is Gap => !(reached instanceof Source));
}

function comparisonSql(place: Place, comparison: Comparison): SQL {
  const { term, lookup, operand } = comparison;
  const { grammar, context } = place.root;
  const left = typedSql(place, term);
  if (operand.type === 'null') return sql`${left.sql} is ${sql.raw(lookup === 'ne' ? 'not ' : '')}null`;
  if (operand.type === 'query') {
    const rows = subquerySql(context, operand.query, operand.term, (value, selected) =>
      grammar.comparable(typedAs(selected, value), left),
    );
    return sql`${grammar.comparable(left, operand.term)} in (${rows})`;
  }
  if (
    lookup === 'in' ||
    lookup === 'iexact' ||
    lookup === 'like' ||
    lookup === 'ilike' ||
    lookup === 'regex'
  ) {
    const right = operand.type === 'term' ? termSql(place, operand.term) : param(operand.bound);
    return lookup === 'in' ? grammar.inList(left, right) : grammar.matchText(lookup, left, right);
  }
  const right =
    operand.type === 'term' ? typedSql(place, operand.term) : typedParam(grammar, operand.bound, term);
  const compared = grammar.compare(lookup, left, right);
  return lookup === 'ne'
    ? sql`(${list([...childrenExist(place, comparison), compared], ' and ')})`
    : compared;
}

/** NULL differs from any value, but a child that is not there differs from nothing. */
function childrenExist(place: Place, comparison: Comparison): SQL[] {
  return columnsOf(comparison).flatMap(({ hops }) => {
    const last = hops.findLast(isToMany);
    if (!last) return [];
    const child = place.root.follow(hops.slice(0, hops.lastIndexOf(last) + 1), place.bindings) as Source;
    return sql`${child.refs(last.route.far)[0]} is not null`;
  });
}
