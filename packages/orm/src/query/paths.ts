import { type Field, suggestName } from '@modelsmith/core';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { LIMITS } from './limits.js';
import { LOOKUPS, lookupsFor } from './lookups.js';
import { type ColumnTerm, type Hop, type Query, queryFault, type Term } from './query.js';

/** A path, resolved: what it reaches, and the lookup written after it. */
export interface Resolved {
  readonly term: Term;
  readonly lookup: string | undefined;
}

// Cyclic relations allow endless distinct paths.
const MAX_CACHED = 2000;
const MAX_LENGTH = 2000;
let nextId = 0;

/** Resolves a filter key. This is the one path grammar: every other use of a path goes through it. */
export function resolveKey(query: Query, key: string): Resolved {
  for (const { name, term } of query.annotations) {
    if (key === name) return { term, lookup: undefined };
    if (key.startsWith(`${name}__`))
      return { term, lookup: lookupIn(query, key, key.split('__').slice(1), name, term.field) };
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
  const steps = path.length > MAX_LENGTH ? undefined : path.split('__');
  // Each relation may be followed by `through`, and the last two steps may be a field and a lookup.
  if (steps && steps.length <= 2 * LIMITS.pathDepth + 3) return steps;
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
    if (column) {
      return {
        term: columnTerm(hops, mapping, column),
        lookup: lookupIn(query, key, steps.slice(at + 1), step, column.field),
      };
    }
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

function lookupIn(
  query: Query,
  key: string,
  rest: readonly string[],
  name: string,
  field: Field | undefined,
): string | undefined {
  const [lookup] = rest;
  if (lookup === undefined || (rest.length === 1 && Object.hasOwn(LOOKUPS, lookup))) return lookup;
  const hint =
    rest.length === 1 ? suggestName(lookup, lookupsFor(field)) : 'Only one lookup may follow a field.';
  throw queryFault(query, `'${rest.join('__')}' is not a lookup on '${name}' (in '${key}'). ${hint}`, {
    path: key,
  });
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
  return { type: 'column', id: nextId++, hops, column, field, codec, entity, keyless: false };
}

export function isToMany(hop: Hop): hop is Relation {
  return hop !== 'through' && hop.many;
}

/** The columns that a term reads in the row itself, outside any aggregate. */
export function columnsIn(term: Term): ColumnTerm[] {
  if (term.type === 'math') return [...columnsIn(term.left), ...columnsIn(term.right)];
  return term.type === 'column' ? [term] : [];
}

export function crossesToMany(term: Term): boolean {
  return columnsIn(term).some(({ hops }) => hops.some(isToMany));
}

/** Whether two terms are the same SQL. Their values must be the very same parameters, and not merely equal. */
export function isSameTerm(a: Term | undefined, b: Term | undefined): boolean {
  if (a === b) return true;
  switch (a?.type) {
    case 'column':
      return b?.type === 'column' && a.column === b.column && isSameList(a.hops, b.hops);
    case 'math':
      return (
        b?.type === 'math' &&
        a.operator === b.operator &&
        isSameTerm(a.left, b.left) &&
        isSameTerm(a.right, b.right)
      );
    case 'aggregate':
      return (
        b?.type === 'aggregate' && a.name === b.name && a.distinct === b.distinct && isSameTerm(a.of, b.of)
      );
    case 'raw':
      return b?.type === 'raw' && isSameList(a.texts, b.texts) && isSameList(a.bounds, b.bounds);
    default:
      return false;
  }
}

function isSameList(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, at) => item === b[at]);
}

export function hasAggregate(term: Term): boolean {
  return term.type === 'aggregate' || (term.type === 'math' && [term.left, term.right].some(hasAggregate));
}
