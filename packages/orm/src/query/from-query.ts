import { type Field, internal, suggestName } from '@modelsmith/core';
import { callOn, isRecord, readOptions } from '../arguments.js';
import { computedType } from './computed-types.js';
import { filter } from './conditions.js';
import { checked } from './filter-values.js';
import { heldKind } from './json-schemas.js';
import { orderBy } from './ordering.js';
import { resolveKey, resolvePath } from './paths.js';
import { type Query, queryFault } from './query.js';

/** Applies a request's filter keys and order, refusing any that are not listed. */
export function fromQuery(query: Query, input: unknown, allowed: unknown): Query {
  const options = readOptions(callOn(query.mapping, 'fromQuery()'), allowed, ['filter', 'orderBy', 'ignore']);
  const listed = (option: string): string[] => [options[option] ?? []].flat().map(String);
  const [keys, ignored] = [listed('filter'), listed('ignore')];
  const orders = listed('orderBy').map((path) => path.replace(/^-/, ''));
  // A typo in the lists shows at once, and not only when a request uses it.
  for (const key of keys) resolveKey(query, key);
  for (const path of orders) resolvePath(query, path, 'fromQuery()');

  const where: Record<string, unknown> = {};
  let ordered = query;
  for (const [key, value] of entriesOf(query, input)) {
    if (value === undefined || ignored.includes(key)) continue;
    if (keys.includes(key)) where[key] = requestedValue(query, key, value);
    else if (key === 'orderBy') ordered = requestedOrder(ordered, value, orders);
    else
      throw queryFault(
        query,
        `Filtering by '${key.slice(0, 100)}' is not allowed. ${suggestName(key, keys)}`,
        { path: key.slice(0, 100), reason: 'input' },
      );
  }
  return filter(ordered, [where]);
}

function entriesOf(query: Query, input: unknown): [string, unknown][] {
  if (isRecord(input)) return Object.entries(input);
  const refusal = (): Error =>
    queryFault(query, 'fromQuery() takes an object, a URLSearchParams or other [key, value] pairs.', {
      reason: 'input',
    });
  if (typeof input !== 'object' || input === null || !(Symbol.iterator in input)) throw refusal();
  const pairs = [...(input as Iterable<unknown>)];
  const isPair = (pair: unknown): pair is [string, unknown] =>
    Array.isArray(pair) && typeof pair[0] === 'string';
  if (!pairs.every(isPair)) throw refusal();
  return internal.groupPairs(pairs);
}

/** A URL carries only text, so lists are split, and a JSON key's value is read as its schema says. */
function requestedValue(query: Query, key: string, value: unknown): unknown {
  const { term, lookup } = resolveKey(query, key);
  // The language is written into the SQL, so a request does not get to choose it.
  if (lookup === 'search' && typeof value !== 'string')
    throw queryFault(query, `'${key}' must be a string.`, { path: key, reason: 'input' });
  if (lookup === 'isnull') return value;
  const given = lookup === 'in' || lookup === 'range' || term.kind === 'array' ? toList(value) : value;
  const kind = term.type === 'operation' ? heldKind(term.schemas) : undefined;
  if (!kind || kind === 'text') return given;
  const { field } = computedType(query, kind);
  const read = (item: unknown): unknown =>
    item === null ? item : checked({ query, text: key, term }, field as Field, item);
  return Array.isArray(given) ? given.map(read) : read(given);
}

function toList(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  return value === '' ? [] : value.split(',');
}

function requestedOrder(query: Query, value: unknown, allowed: readonly string[]): Query {
  const paths = new Set([value].flat().flatMap(toList));
  for (const path of paths) {
    const name = typeof path === 'string' ? path.replace(/^-/, '') : typeof path;
    if (typeof path === 'string' && allowed.includes(name)) continue;
    throw queryFault(
      query,
      `Ordering by '${name.slice(0, 100)}' is not allowed. ${suggestName(name, allowed)}`,
      { path: name.slice(0, 100), reason: 'input' },
    );
  }
  return paths.size > 0 ? orderBy(query, [...paths]) : query;
}
