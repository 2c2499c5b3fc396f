// The functions with which users start a condition or an expression. `define/api.ts` gives them their types.
import { is, SQL } from 'drizzle-orm';
import { isRecord, readFlags, readOptions, wholeNumber } from '../arguments.js';
import type { AggregateName } from '../dialect/operations.js';
import { QueryDefinitionError } from '../errors.js';
import type { CaseNode, TreeNode } from './expression-nodes.js';
import { Expression } from './expressions.js';
import { LIMITS } from './limits.js';
import { queryOf } from './query.js';
import type { WindowFunction } from './term.js';

export function F(path: unknown): Expression {
  return new Expression({ type: 'path', path });
}

export function value(constant: unknown): Expression {
  return constant instanceof Expression ? constant : new Expression({ type: 'constant', value: constant });
}

export function typed(field: unknown, fragment: unknown): Expression {
  if (is(fragment, SQL)) return new Expression({ type: 'fragment', fragment }).cast(field);
  throw new QueryDefinitionError('typed() takes a field and a fragment: typed(field.integer(), sql`…`).');
}

/** A `when` that can take further branches. */
class Case extends Expression {
  declare readonly node: CaseNode;

  when(condition: unknown, result: unknown): Case {
    const { branches } = this.node;
    if (branches.length >= LIMITS.branches)
      throw new QueryDefinitionError(
        `when() may have at most ${LIMITS.branches} branches. Join a table instead.`,
      );
    return new Case({ ...this.node, branches: [...branches, { condition, result }] });
  }

  else(otherwise: unknown): Expression {
    return new Expression({ ...this.node, otherwise });
  }
}

export function when(condition: unknown, ...results: unknown[]): Expression {
  if (results.length === 0) return new Expression({ type: 'condition', condition });
  return new Case({ type: 'case', branches: [{ condition, result: results[0] }], otherwise: null });
}

function aggregate(name: AggregateName): (of?: unknown, options?: unknown) => Expression {
  const call = `${name}()`;
  const known = name === 'collect' ? ['distinct', 'where', 'orderBy'] : ['distinct', 'where'];
  return (first, second) => {
    const [of, given] =
      name === 'count' && isRecord(first) && second === undefined ? [undefined, first] : [first, second];
    const options = readOptions(call, given, known);
    const { where, orderBy } = options;
    if ('where' in options && where === undefined)
      throw new QueryDefinitionError(
        `'where' in ${call} is undefined. Leave it out, or pass {} for all rows.`,
      );
    const { distinct } = readFlags(call, { distinct: options.distinct }, ['distinct']);
    return new Expression({ type: 'aggregate', name, of, distinct, where, orderBy });
  };
}

export const count = aggregate('count');
export const sum = aggregate('sum');
export const avg = aggregate('avg');
export const min = aggregate('min');
export const max = aggregate('max');
export const collect = aggregate('collect');

function ranking(name: WindowFunction): () => Expression {
  return () => new Expression({ type: 'windowFunction', name, of: undefined, by: 0 });
}

function neighbour(name: WindowFunction): (of: unknown, by?: unknown) => Expression {
  return (of, by = 1) =>
    new Expression({
      type: 'windowFunction',
      name,
      of,
      by: wholeNumber(`The distance for ${name}()`, by, 0, 2 ** 31 - 1),
    });
}

export const rowNumber = ranking('rowNumber');
export const rank = ranking('rank');
export const denseRank = ranking('denseRank');
export const lag = neighbour('lag');
export const lead = neighbour('lead');

export function outer(of: unknown): Expression {
  return new Expression({ type: 'outer', of });
}

export function exists(given: unknown): Expression {
  const query = queryOf(given);
  if (query) return new Expression({ type: 'exists', query });
  throw new QueryDefinitionError('exists() takes a QuerySet, such as Book.objects.filter({ … }).');
}

function tree(name: TreeNode['name']): (relation: unknown, start: unknown, options?: unknown) => Expression {
  return (relation, start, options) =>
    new Expression({
      type: 'tree',
      name,
      relation,
      start,
      ...readFlags(`${name}()`, options, ['includeSelf']),
    });
}

export const descendantsOf = tree('descendantsOf');
export const ancestorsOf = tree('ancestorsOf');
