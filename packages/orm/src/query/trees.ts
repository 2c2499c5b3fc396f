import { suggestName } from '@modelsmith/core';
import { partsOf } from '../model/foreign-key.js';
import { identify } from '../model/reference.js';
import { computedType } from './computed-types.js';
import { filter } from './conditions.js';
import { measured } from './costs.js';
import { enclose } from './enclosing.js';
import type { TreeNode } from './expression-nodes.js';
import { Expression } from './expressions.js';
import { outer } from './functions.js';
import { emptyQuery, type Query, queryFault } from './query.js';
import type { TreeTerm } from './term.js';

export function treeTerm(query: Query, node: TreeNode): TreeTerm {
  const { mapping } = query;
  const toSelf = Object.values(mapping.meta.relations).filter(({ route }) => route.to === mapping);
  const relation = toSelf.find(({ name }) => name === node.relation);
  if (!relation) {
    const hint = suggestName(
      String(node.relation),
      toSelf.map(({ name }) => name),
    );
    throw queryFault(
      query,
      `${node.name}() needs a relation from ${mapping.name} to itself, and '${String(node.relation)}' is none. ${hint}`,
    );
  }
  const blank = enclose(query, { ...emptyQuery(mapping), scoped: false, order: [] });
  return measured(query, {
    type: 'tree',
    relation,
    direction: node.name === 'ancestorsOf' ? 'along' : 'against',
    query: filter(blank, [startKey(query, node)]),
    includeSelf: node.includeSelf,
    ...computedType(query, 'boolean'),
  });
}

/** The condition that picks the start row. */
function startKey(query: Query, { name, start }: TreeNode): Record<string, unknown> {
  const { mapping } = query;
  const key = mapping.requireKey(`${name}()`);
  const given = start instanceof Expression ? outer(start) : start;
  const parts = key.length === 1 ? [given] : partsOf(key, identify(mapping, given, key)?.key ?? given);
  if (
    !Array.isArray(parts) ||
    parts.length !== key.length ||
    parts.some((part) => part === null || part === undefined)
  )
    throw queryFault(query, `${name}() needs a saved ${mapping.name} or its key to start from.`);
  return Object.fromEntries(key.map((column, at) => [column.name, parts[at]]));
}
