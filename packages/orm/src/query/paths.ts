// Reads a path one step at a time. On Book, `author__born__year__gt` crosses the relation `author`, takes its column
// `born`, applies the date step `year`, and leaves the lookup `gt`. The result is a term, and that lookup.
import { suggestName } from '@modelsmith/core';
import { kindOf } from '../dialect/kinds.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { LIMITS } from './limits.js';
import { LOOKUPS } from './lookups.js';
import { type Query, queryFault } from './query.js';
import { followSteps, type Resolved } from './steps.js';
import type { ColumnTerm, Hop, Term } from './term.js';

// Cyclic relations allow endless distinct paths.
const MAX_CACHED = 2000;
const MAX_LENGTH = 2000;
let nextId = 0;

/** Resolves a filter key. This is the one path grammar: every other use of a path goes through it. */
export function resolveKey(query: Query, key: string): Resolved {
  for (const { name, term } of query.annotations) {
    if (key === name) return { term, lookup: undefined };
    if (key.startsWith(`${name}__`)) return followSteps(query, key, term, splitPath(query, key));
  }
  const viaLink = query.via?.relation.route.link ? query.via.relation : undefined;
  // Only this function fills these caches.
  const cache = (viaLink ?? query.mapping).paths as Map<string, Resolved>;
  let resolved = cache.get(key);
  if (!resolved) {
    resolved = walk(query, key, viaLink);
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(key, resolved);
  }
  return resolved;
}

/** Resolves a path that takes no lookup, as in `orderBy` or `values`. */
export function resolvePath(query: Query, path: unknown, call: string): Term {
  if (typeof path !== 'string')
    throw queryFault(query, `${call} takes paths in strings, such as 'author__name'.`);
  const { term, lookup } = resolveKey(query, path);
  if (lookup !== undefined)
    throw queryFault(query, `${call} cannot take the lookup '${lookup}' in '${path}'. Remove it.`, { path });
  return term;
}

export function splitPath(query: Query, path: string): string[] {
  if (path.length <= MAX_LENGTH) return path.split('__');
  throw tooDeep(query);
}

/** The relation that a step names, if any, given how many the path has crossed before it. */
export function relationAt(
  query: Query,
  mapping: Mapping,
  step: string,
  crossed: number,
): Relation | undefined {
  const { relations } = mapping.meta;
  if (!Object.hasOwn(relations, step)) return undefined;
  if (crossed >= LIMITS.pathDepth) throw tooDeep(query);
  return relations[step];
}

function tooDeep(query: Query): Error {
  return queryFault(
    query,
    `A path may cross at most ${LIMITS.pathDepth} relations, in at most ${MAX_LENGTH} characters. Split the query.`,
  );
}

function walk(query: Query, key: string, viaLink: Relation | undefined): Resolved {
  const steps = splitPath(query, key);
  const hops: Hop[] = [];
  let mapping = query.mapping;
  let link = viaLink?.route.link?.mapping;
  for (const [at, step] of steps.entries()) {
    const column =
      mapping.column(step) ?? (step === 'pk' && mapping.key.length === 1 ? mapping.key[0] : undefined);
    if (column) return followSteps(query, key, columnTerm(hops, mapping, column), steps.slice(at));
    const relation = relationAt(query, mapping, step, hops.filter((hop) => hop !== 'through').length);
    if (relation) {
      hops.push(relation);
      [mapping, link] = [relation.route.to, relation.route.link?.mapping];
    } else if (step === 'through' && link) {
      hops.push('through');
      [mapping, link] = [link, undefined];
    } else if (at > 0 && at === steps.length - 1 && Object.hasOwn(LOOKUPS, step)) {
      return { term: relationTerm(hops, mapping), lookup: step };
    } else {
      const own = at === 0 ? query.annotations.map(({ name }) => name) : [];
      const hint =
        step === 'pk'
          ? `Its key is composite: name ${mapping
              .requireKey("'pk'")
              .map(({ name }) => name)
              .join(' and ')}.`
          : suggestName(step, [...mapping.names, ...own, ...(link ? ['through'] : [])]);
      throw queryFault(
        query,
        `${mapping.name} has no field '${step}'${step === key ? '' : ` (in '${key}')`}. ${hint}`,
        { path: key },
      );
    }
  }
  return { term: relationTerm(hops, mapping), lookup: undefined };
}

/** A path that ends at a relation stands for what a foreign key holds, or else for the related row's key. */
function relationTerm(hops: readonly Hop[], mapping: Mapping): ColumnTerm {
  const last = hops.at(-1);
  const route = typeof last === 'object' ? last.route : undefined;
  const columns = route && (last as Relation).holdsKey ? route.far : mapping.key;
  const column = (columns[0] ?? route?.far[0] ?? mapping.columns[0]) as Column;
  return { ...columnTerm(hops, mapping, column), keyless: columns.length !== 1 };
}

function columnTerm(hops: readonly Hop[], mapping: Mapping, column: Column): ColumnTerm {
  const last = hops.at(-1);
  // The key of a foreign key's target is already in the owner's row, so it needs no join.
  if (
    typeof last === 'object' &&
    last.holdsKey &&
    last.route.far.length === 1 &&
    last.route.far[0] === column
  ) {
    return columnTerm(hops.slice(0, -1), last.owner, last.route.near[0] as Column);
  }
  const held = mapping.declared.find(
    ({ keyFields }) => keyFields.length === 1 && keyFields[0] === column.name,
  )?.route;
  const isKey = mapping.key.length === 1 && mapping.key[0] === column;
  const entity = held
    ? { mapping: held.to, columns: held.far }
    : isKey
      ? { mapping, columns: mapping.key }
      : undefined;
  const { field, codec } = column;
  return {
    type: 'column',
    id: nextId++,
    hops,
    column,
    kind: kindOf(field),
    field,
    codec,
    entity,
    keyless: false,
  };
}
