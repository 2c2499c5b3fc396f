import { aggregateTerm } from './aggregates.js';
import { computedType, typeOf } from './computed-types.js';
import { measured } from './costs.js';
import type { WindowNode } from './expression-nodes.js';
import { LIMITS } from './limits.js';
import { checkKind } from './operations.js';
import { parseOrder } from './ordering.js';
import { type Query, queryFault } from './query.js';
import type { WindowTerm } from './term.js';
import { allTermsIn, crossesToMany, isWindow } from './term-parts.js';
import { pathOrTerm } from './terms.js';

type Called = Pick<WindowTerm, 'name' | 'of' | 'where' | 'by' | 'kind' | 'field' | 'codec'>;

export function windowTerm(query: Query, node: WindowNode): WindowTerm {
  const { partitionBy = [], orderBy = [] } = node.options;
  const parts = [partitionBy].flat();
  if (parts.length > LIMITS.orderings)
    throw queryFault(query, `partitionBy takes at most ${LIMITS.orderings} items.`);
  const term = measured<WindowTerm>(query, {
    type: 'window',
    ...called(query, node),
    partition: parts.map((part) =>
      checkKind(query, pathOrTerm(query, part, 'partitionBy'), 'any', 'partitionBy'),
    ),
    order: parseOrder(query, [orderBy].flat()),
    rows: frame(query, node),
  });
  if (term.partition.concat(term.of ?? []).some(crossesToMany))
    throw queryFault(
      query,
      'A window needs one value a row, so it cannot cross a to-many relation. Annotate an aggregate first.',
    );
  if (allTermsIn(term).slice(1).some(isWindow))
    throw queryFault(query, 'A window cannot be computed from another window. Use a subquery.');
  return term;
}

function called(query: Query, { of: node }: WindowNode): Called {
  const call = `${node.name}()`;
  if (node.type === 'aggregate') {
    if (node.distinct || node.orderBy !== undefined)
      throw queryFault(
        query,
        `${call} over a window takes neither distinct nor an orderBy of its own. Remove it.`,
      );
    const aggregate = aggregateTerm(query, node);
    return { name: node.name, of: aggregate.of, where: aggregate.where, by: 0, ...typeOf(aggregate) };
  }
  const isNeighbour = node.name === 'lag' || node.name === 'lead';
  const of = isNeighbour ? checkKind(query, pathOrTerm(query, node.of, call), 'any', call) : undefined;
  return {
    name: node.name,
    of,
    where: undefined,
    by: node.by,
    ...typeOf(of ?? computedType(query, 'whole')),
  };
}

function frame(query: Query, { of, options: { rows } }: WindowNode): WindowTerm['rows'] {
  if (rows === undefined) return undefined;
  if (of.type !== 'aggregate')
    throw queryFault(query, `${of.name}() sees its whole partition, so it takes no rows. Remove them.`);
  const isCount = (count: unknown): boolean =>
    count === null || (Number.isInteger(count) && Math.abs(count as number) < 2 ** 31);
  if (Array.isArray(rows) && rows.length === 2 && isCount(rows[0]) && isCount(rows[1])) {
    const [before, after] = rows as [number | null, number | null];
    if (before === null || after === null || before + after >= 0) return [before, after];
  }
  throw queryFault(
    query,
    'rows takes [before, after]: how many rows to see on each side, or null for all of them.',
  );
}
