// What a query loads beside its own rows, as a tree of relations. Paths that start alike share their nodes, so
// `selectRelated('author__publisher').prefetchRelated('author__awards')` makes
//
//   author ─┬─ publisher   (in the same statement)
//           └─ awards      (by a further one)
import { suggestName } from '@modelsmith/core';
import { callOn, readOptions } from '../arguments.js';
import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { isPathName } from '../model/relation-field.js';
import { LIMITS } from './limits.js';
import { isNameTaken } from './outputs.js';
import { relationAt, splitPath } from './paths.js';
import { emptyQuery, type Load, type Query, queryFault, queryOf } from './query.js';

/** Adds the paths of `selectRelated` or `prefetchRelated` to a query's tree of loads. */
export function addLoads(
  query: Query,
  given: readonly unknown[],
  method: 'selectRelated' | 'prefetchRelated',
): Query {
  const [call, prefetch] = [`${method}()`, method === 'prefetchRelated'];
  if (given.length === 0) throw queryFault(query, `${call} needs at least one path.`);
  const [first, refine, options, ...stray] = given;
  if (prefetch && typeof refine === 'function' && stray.length === 0) {
    const path = relationsIn(query, first, call);
    const as = nameBeside(query, path, options);
    const refined = refinement(query, path, as, refine as (query: unknown) => unknown);
    return { ...query, loads: insert(query.loads, path, { prefetch, refined, as }) };
  }
  let { loads } = query;
  for (const path of given)
    loads = insert(loads, relationsIn(query, path, call), { prefetch, refined: undefined });
  return { ...query, loads };
}

function relationsIn(query: Query, path: unknown, call: string): Relation[] {
  if (typeof path === 'string') return relationsOn(query, path, splitPath(query, path));
  throw queryFault(query, `${call} takes paths in strings, such as 'author__books'.`);
}

/** The option `as`: the name of an array that stands beside the path's last relation. */
function nameBeside(query: Query, path: readonly Relation[], options: unknown): string | undefined {
  const { as } = readOptions(callOn(query.mapping, 'prefetchRelated()'), options, ['as']);
  if (as === undefined) return undefined;
  const relation = path.at(-1) as Relation;
  const parent = loadAt(query, path.slice(0, -1));
  const owner = path.length === 1 ? query : (parent?.refined ?? emptyQuery(relation.owner));
  const others = (parent?.loads ?? []).filter((load) => load.relation !== relation);
  if (typeof as === 'string' && isPathName(as) && !isNameTaken({ ...owner, loads: others }, as)) return as;
  throw queryFault(
    query,
    `prefetchRelated() needs 'as' to be a name like a field's, and one that ${relation.owner.name} does not have yet.`,
  );
}

function loadAt(
  query: Query,
  path: readonly Relation[],
  as?: string,
): Pick<Load, 'loads' | 'refined'> | undefined {
  let load: Pick<Load, 'loads' | 'refined'> | undefined = { loads: query.loads, refined: undefined };
  for (const [at, relation] of path.entries())
    load = load?.loads.find((other) =>
      isSameLoad(other, { relation, as: at === path.length - 1 ? as : undefined }),
    );
  return load;
}

function isSameLoad(a: Pick<Load, 'relation' | 'as'>, b: Pick<Load, 'relation' | 'as'>): boolean {
  return a.relation === b.relation && a.as === b.as;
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
        { path },
      );
    }
    mapping = relation.route.to;
    return relation;
  });
}

/** A second refinement of one path goes on from the first, as calls on any QuerySet do. */
function refinement(
  query: Query,
  path: readonly Relation[],
  as: string | undefined,
  refine: (query: unknown) => unknown,
): Query {
  const relation = path.at(-1) as Relation;
  const { to } = relation.route;
  if (!relation.many)
    throw queryFault(query, `Only a to-many prefetch can be refined, and ${relation.label} is to-one.`);
  const load = loadAt(query, path, as);
  const start = to.querySet(load?.refined ?? emptyQuery(to, { relation, keys: undefined }));
  const refined = queryOf(oneLevelDown(query, () => refine(start)));
  if (refined?.via?.relation !== relation || refined.via.owner) {
    throw queryFault(
      query,
      `The function for ${relation.label} must return its query: (query) => query.filter({ ... }).`,
    );
  }
  if (refined.postponed)
    throw queryFault(
      query,
      `The prefetch of ${relation.label} is a query of its own, so it cannot use outer(). Use F() with a path back.`,
    );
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
  way: Pick<Load, 'prefetch' | 'refined' | 'as'>,
): Load[] {
  const [relation, ...rest] = path as [Relation, ...Relation[]];
  const { prefetch } = way;
  const blank: Load = {
    relation,
    prefetch,
    refined: undefined,
    as: rest.length === 0 ? way.as : undefined,
    loads: [],
  };
  const load = loads.find((other) => isSameLoad(other, blank)) ?? blank;
  const refined = way.refined ?? load.refined;
  const next: Load =
    rest.length > 0
      ? { ...load, loads: insert(load.loads, rest, way) }
      : { ...load, prefetch: prefetch || refined !== undefined, refined };
  return loads.includes(load) ? loads.map((other) => (other === load ? next : other)) : [...loads, next];
}

/** Joins two trees of loads on one model. */
export function mergeLoads(a: readonly Load[], b: readonly Load[]): readonly Load[] {
  const merged = a.map((load) => {
    const twin = b.find((other) => isSameLoad(other, load));
    return twin ? { ...(twin.refined ? twin : load), loads: mergeLoads(load.loads, twin.loads) } : load;
  });
  return [...merged, ...b.filter((other) => !a.some((load) => isSameLoad(other, load)))];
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
      { path },
    );
  });
}

/** The paths that go through a relation, as seen from its target. */
export function pathsUnder(paths: readonly string[], { name }: Relation): readonly string[] {
  if (paths.length === 0) return paths;
  return paths.flatMap((path) => (path.startsWith(`${name}__`) ? path.slice(name.length + 2) : []));
}

/** How many refinements are running, one inside another. A request's own nesting may drive that. */
let depth = 0;

function oneLevelDown(query: Query, refine: () => unknown): unknown {
  if (depth >= LIMITS.nesting)
    throw queryFault(query, `Refined prefetches may be nested at most ${LIMITS.nesting} deep.`);
  depth++;
  try {
    return refine();
  } finally {
    depth--;
  }
}
