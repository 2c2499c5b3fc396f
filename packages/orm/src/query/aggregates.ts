import { Field } from '@modelsmith/core';
import type { KindedType } from '../dialect/expressions.js';
import { type NumberKind, WIDER } from '../dialect/kinds.js';
import { AGGREGATES } from '../dialect/operations.js';
import { computedType, typeOf } from './computed-types.js';
import { optionalCondition } from './conditions.js';
import { measured } from './costs.js';
import type { AggregateNode } from './expression-nodes.js';
import { checkKind } from './operations.js';
import { ordering, parseOrder } from './ordering.js';
import { type Ordering, type Query, queryFault } from './query.js';
import type { AggregateTerm, Term } from './term.js';
import { allTermsIn, childrenOf, isSameTerm } from './term-parts.js';
import { pathOrTerm } from './terms.js';

export function aggregateTerm(query: Query, node: AggregateNode): AggregateTerm {
  const { name } = node;
  const call = `${name}()`;
  const of = aggregatedTerm(query, node);
  const distinct = node.distinct && of !== undefined;
  const term = measured<AggregateTerm>(query, {
    type: 'aggregate',
    name,
    of,
    distinct,
    where: node.where === undefined ? undefined : optionalCondition(query, node.where),
    order: name === 'collect' ? collectOrder(query, node, of as Term) : [],
    children: childrenOf(query, of ? [of] : [], call, 'Aggregate each by itself.'),
    ...resultType(query, node, of),
  });
  const read = allTermsIn(term);
  // SQL would compute such an aggregate over the rows of the enclosing query.
  if (read.some(({ type }) => type === 'outer') && !read.some(({ type }) => type === 'column'))
    throw queryFault(query, `${call} must read a field of its own query, and not only outer().`);
  return term;
}

function aggregatedTerm(query: Query, { name, of, distinct }: AggregateNode): Term | undefined {
  if (of === undefined && name === 'count') return undefined;
  const term = pathOrTerm(query, of, `${name}()`);
  // To count related rows needs no value of theirs.
  return name === 'count' && !distinct ? term : checkKind(query, term, AGGREGATES[name].takes, `${name}()`);
}

function resultType(query: Query, { name }: AggregateNode, of: Term | undefined): KindedType {
  const { gives } = AGGREGATES[name];
  if (gives === 'whole' || !of) return computedType(query, 'whole');
  if (gives === 'first') return typeOf(of);
  const kind = of.kind as NumberKind;
  if (gives !== 'list') return computedType(query, gives === 'mean' ? WIDER[kind].fraction : kind);
  const field = new Field('array', {}, of.field?.with({ nullable: true }));
  return { kind: 'array', field, codec: query.mapping.dialect.expressions.collected(of) };
}

function collectOrder(query: Query, { orderBy, distinct }: AggregateNode, of: Term): Ordering[] {
  const order = orderBy === undefined ? [] : parseOrder(query, [orderBy].flat());
  if (!distinct) return order;
  if (order.every(({ term }) => isSameTerm(term, of)))
    return [{ ...(order[0] ?? ordering(of, 'asc')), term: of }];
  throw queryFault(
    query,
    'collect() can order distinct values only by themselves. Drop distinct or orderBy.',
  );
}
