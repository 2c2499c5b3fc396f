import { suggestName } from '@modelsmith/core';
import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { relationAt, splitPath } from './paths.js';
import { emptyQuery, type Load, type Query, queryFault, queryOf } from './query.js';

/** Adds the paths of `selectRelated` or `prefetchRelated` to a query's tree of loads. */
export function addLoads(query: Query, given: readonly unknown[], prefetch: boolean): Query {
  const call = prefetch ? 'prefetchRelated()' : 'selectRelated()';
  const [first, second] = given;
  const refine = prefetch && given.length === 2 && typeof second === 'function' ? second : undefined;
  if (given.length === 0) throw queryFault(query, `${call} needs at least one path.`);
  let { loads } = query;
  for (const path of refine ? [first] : given) {
    if (typeof path !== 'string')
      throw queryFault(query, `${call} takes paths in strings, such as 'author__books'.`);
    const relations = relationsOn(query, path, splitPath(query, path));
    const refined = refine && refinement(query, relations, refine as (query: unknown) => unknown);
    loads = insert(loads, relations, prefetch, refined);
  }
  return { ...query, loads };
}

function relationsOn(query: Query, path: string, steps: readonly string[]): Relation[] {
  let { mapping } = query;
  return steps.map((step, at) => {
    const relation = relationAt(query, mapping, step, at);
    if (!relation) {
      const hint = suggestName(step, Object.keys(mapping.meta.relations));
      throw queryFault(
        query,
        `${mapping.name} has no relation '${step}'${step === path ? '' : ` (in '${path}')`}. ${hint}`,
      );
    }
    mapping = relation.route.to;
    return relation;
  });
}

/** A second refinement of one path goes on from the first, as calls on any QuerySet do. */
function refinement(query: Query, path: readonly Relation[], refine: (query: unknown) => unknown): Query {
  const relation = path.at(-1) as Relation;
  const { to } = relation.route;
  if (!relation.many)
    throw queryFault(query, `Only a to-many prefetch can be refined, and ${relation.label} is to-one.`);
  let load: Pick<Load, 'loads' | 'refined'> | undefined = { loads: query.loads, refined: undefined };
  for (const step of path) load = load?.loads.find((other) => other.relation === step);
  const refined = queryOf(
    refine(to.querySet(load?.refined ?? emptyQuery(to, { relation, keys: undefined }))),
  );
  if (refined?.via?.relation !== relation || refined.via.owner) {
    throw queryFault(
      query,
      `The function for ${relation.label} must return its query: (query) => query.filter({ ... }).`,
    );
  }
  if (refined.groups.length === 0 && !refined.lock && !refined.database && !refined.replica) return refined;
  throw queryFault(
    query,
    `The prefetch of ${relation.label} cannot use groupBy, forUpdate, using or replica. Remove it.`,
  );
}

/** A path's last step decides how that relation is loaded. The steps before it keep any way they have. */
function insert(
  loads: readonly Load[],
  path: readonly Relation[],
  prefetch: boolean,
  refined?: Query,
): Load[] {
  const [relation, ...rest] = path as [Relation, ...Relation[]];
  const load = loads.find((other) => other.relation === relation) ?? {
    relation,
    prefetch,
    refined: undefined,
    loads: [],
  };
  const kept = refined ?? load.refined;
  const next: Load =
    rest.length > 0
      ? { ...load, loads: insert(load.loads, rest, prefetch, refined) }
      : { ...load, prefetch: prefetch || kept !== undefined, refined: kept };
  return loads.includes(load) ? loads.map((other) => (other === load ? next : other)) : [...loads, next];
}

/** Joins two trees of loads on one model. */
export function mergeLoads(a: readonly Load[], b: readonly Load[]): readonly Load[] {
  const merged = a.map((load) => {
    const twin = b.find(({ relation }) => relation === load.relation);
    return twin ? { ...(twin.refined ? twin : load), loads: mergeLoads(load.loads, twin.loads) } : load;
  });
  return [...merged, ...b.filter(({ relation }) => !a.some((load) => load.relation === relation))];
}

/** Checks the paths of `fields` or `excludeFields`, and spells each with its plain field's name. */
export function fieldPaths(query: Query, given: readonly unknown[], call: string): string[] {
  if (given.length === 0) throw queryFault(query, `${call} needs at least one path.`);
  return given.map((path) => {
    if (typeof path !== 'string')
      throw queryFault(query, `${call} takes paths in strings, such as 'author__name'.`);
    const steps = splitPath(query, path);
    const name = steps.pop() as string;
    const mapping: Mapping = relationsOn(query, path, steps).at(-1)?.route.to ?? query.mapping;
    const column = name === 'pk' ? mapping.key[0] : mapping.columnFor(name);
    if (column) return [...steps, column.name].join('__');
    const hint = suggestName(name, Object.keys(mapping.meta.fields));
    throw queryFault(
      query,
      `${call} names '${name}', which is not a plain field of ${mapping.name}. ${hint}`,
    );
  });
}

/** The paths that go through a relation, as seen from its target. */
export function pathsUnder(paths: readonly string[], { name }: Relation): readonly string[] {
  if (paths.length === 0) return paths;
  return paths.flatMap((path) => (path.startsWith(`${name}__`) ? path.slice(name.length + 2) : []));
}
