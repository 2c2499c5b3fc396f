import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { mergeLoads, pathsUnder } from './loads.js';
import { type Load, type Query, queryFault } from './query.js';

/** What is asked for of one model's rows. */
export type Selection = Pick<Query, 'loads' | 'only' | 'omit'>;

/** What is asked for of a loaded relation's rows, by the outer query and by the prefetch's own. */
export function selectionUnder({ only, omit }: Selection, { relation, refined, loads, as }: Load): Selection {
  if (refined && as !== undefined) return { loads: refined.loads, only: refined.only, omit: refined.omit };
  return {
    loads: refined ? mergeLoads(loads, refined.loads) : loads,
    only: [...(refined?.only ?? []), ...pathsUnder(only, relation)],
    omit: [...(refined?.omit ?? []), ...pathsUnder(omit, relation)],
  };
}

/** The key, the version and the keys that tie loaded relations together are always read. */
export function chosenColumns(
  mapping: Mapping,
  { loads, only, omit }: Selection,
  via?: Relation,
): readonly Column[] {
  const needed = [
    ...mapping.key,
    mapping.version,
    ...(via?.route.far ?? []),
    ...loads.flatMap(({ relation }) => relation.route.near),
  ];
  const isNarrowed = only.some((path) => !path.includes('__'));
  return mapping.columns.filter(
    (column) =>
      needed.includes(column) || ((!isNarrowed || only.includes(column.name)) && !omit.includes(column.name)),
  );
}

/** Refuses, at any depth and before the first statement, a path that narrows a relation which is not loaded. */
export function checkSelection(query: Query, selection: Selection = query, prefix = ''): void {
  const { loads, only, omit } = selection;
  for (const path of only.concat(omit)) {
    const [name] = path.split('__');
    if (name === path || loads.some(({ relation, as }) => relation.name === name && as === undefined))
      continue;
    throw queryFault(
      query,
      `'${prefix}${path}' narrows a relation that is not loaded. Add selectRelated('${prefix}${name}').`,
    );
  }
  for (const load of loads) {
    if (only.length + omit.length > 0 || load.refined || load.loads.length > 0)
      checkSelection(query, selectionUnder(selection, load), `${prefix}${load.relation.name}__`);
  }
}
