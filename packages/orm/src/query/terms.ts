// Resolves expressions against a query's model.
import { is, SQL } from 'drizzle-orm';
import type { KindedType } from '../dialect/expressions.js';
import { aggregateTerm } from './aggregates.js';
import { callTerm, caseTerm } from './calls.js';
import { computedType } from './computed-types.js';
import { requiredCondition } from './conditions.js';
import { constantTerm, ownKind } from './constants.js';
import { descend, measured } from './costs.js';
import type { Node } from './expression-nodes.js';
import { Expression } from './expressions.js';
import { fragmentTerm } from './fragments.js';
import { cast } from './operations.js';
import { resolvePath } from './paths.js';
import { type Query, queryFault, queryOf } from './query.js';
import { jsonKeys } from './steps.js';
import { existsTerm, outerTerm, scalarTerm } from './subqueries.js';
import type { Term } from './term.js';
import { treeTerm } from './trees.js';
import { windowTerm } from './windows.js';

/** `beside` is the type of what the value meets, such as a column that it is stored in. Bare constants take it. */
export function termOf(query: Query, given: unknown, call: string, beside?: KindedType): Term {
  if (given instanceof Expression && given.node.type === 'path')
    return resolvePath(query, given.node.path, 'F()');
  if (given instanceof Expression)
    return descend(query, 'expression', () => nodeTerm(query, given.node, call, beside));
  if (is(given, SQL)) return descend(query, 'expression', () => fragmentTerm(query, given));
  if (queryOf(given))
    throw queryFault(query, `${call} cannot take a QuerySet. Use its scalar(), or exists().`);
  return constantTerm(query, given, beside ?? computedType(query, ownKind(given) ?? 'text'), call);
}

/** For the places where a string is a path and no constant. */
export function pathOrTerm(query: Query, given: unknown, call: string): Term {
  return given instanceof Expression || is(given, SQL)
    ? termOf(query, given, call)
    : resolvePath(query, given, call);
}

function nodeTerm(query: Query, node: Node, call: string, beside: KindedType | undefined): Term {
  switch (node.type) {
    case 'resolved':
      return node.term;
    case 'path':
      return resolvePath(query, node.path, 'F()');
    case 'constant':
      // A bare bigint takes the kind beside it, as any number does. Here it keeps its own.
      return termOf(
        query,
        node.value,
        call,
        typeof node.value === 'bigint' && (beside?.kind === 'whole' || beside?.kind === 'fraction')
          ? undefined
          : beside,
      );
    case 'call':
      return callTerm(query, node);
    case 'case':
      return caseTerm(query, node, beside);
    case 'condition':
      return measured(query, {
        type: 'condition',
        condition: requiredCondition(query, node.condition, 'when()'),
        ...computedType(query, 'boolean'),
      });
    case 'fragment':
      return fragmentTerm(query, node.fragment);
    case 'cast':
      return cast(query, termOf(query, node.of, 'cast()'), node.field);
    case 'keys':
      return jsonKeys(query, termOf(query, node.of, 'at()'), node.keys);
    case 'aggregate':
      return aggregateTerm(query, node);
    case 'windowFunction':
      throw queryFault(
        query,
        `${node.name}() needs a window. Write ${node.name}(…).over({ partitionBy, orderBy }).`,
      );
    case 'window':
      return windowTerm(query, node);
    case 'outer':
      return outerTerm(query, node.of);
    case 'exists':
      return existsTerm(query, node.query);
    case 'scalar':
      return scalarTerm(query, node.query, node.of);
    case 'tree':
      return treeTerm(query, node);
  }
}
