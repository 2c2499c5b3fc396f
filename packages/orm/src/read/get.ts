import { isRecord } from '../arguments.js';
import type { Encoded } from '../dialect/codec.js';
import { MultipleMatchesError, NoMatchError } from '../errors.js';
import type { Instance } from '../model/mapping.js';
import { plansOf } from '../model/plan-cache.js';
import { tenantScope } from '../model/tenants.js';
import { filter } from '../query/conditions.js';
import { encode, type Key } from '../query/filter-values.js';
import { isSliced, type Query } from '../query/query.js';
import { atMost, fetchAll, UNORDERED } from './fetch.js';
import { sendByKey } from './merge.js';
import { type MergeKey, uniqueKey } from './merge-key.js';
import { databaseFor, type PreparedRows, prepareInstances } from './prepare.js';

type None = 'orThrow' | 'orNull';

/** The one matching row. */
export async function fetchOne(query: Query, none: None): Promise<Instance | null> {
  return onlyOne(query, await fetchAll(askingForTwo(query), uniqueKey(query)), none);
}

/** The same with the arguments of `get`. */
export async function get(query: Query, where: readonly unknown[], none: None): Promise<Instance | null> {
  const [given] = where;
  const names = where.length === 1 && isRecord(given) ? Object.keys(given) : undefined;
  const name = names?.length === 1 ? names[0] : undefined;
  const value = name === undefined ? undefined : (given as Instance)[name];
  const isPlain = typeof value === 'number' || typeof value === 'string';
  const known = isPlain ? knownGet(query, name as string, value) : null;
  if (!known) return await fetchOne(filter(query, where), none);

  const database = databaseFor(query);
  const { prepared } = known;
  const rows = await sendByKey(known.query, database, prepared, known.unique, encode(known.key, value));
  return onlyOne(query, prepared.read(rows, database), none);
}

/** All that `Model.objects.get({ id })` comes to, but for the value. It is the commonest call of all. */
interface KnownGet {
  readonly key: Key;
  readonly query: Query;
  readonly unique: MergeKey;
  readonly prepared: PreparedRows;
}

/** Null if the statement depends on more than the name, as it does under a tenant or a default scope. */
function knownGet(query: Query, name: string, value: Encoded): KnownGet | null {
  const { mapping } = query;
  if (query !== mapping.everything || mapping.settings.defaultScope || tenantScope(mapping, undefined))
    return null;
  const plans = plansOf<KnownGet | null>(mapping);
  let known = plans.get(name);
  if (known === undefined && mapping.columnFor(name)) {
    known = planGet(query, name, value);
    plans.set(name, known);
  }
  return known ?? null;
}

function planGet(everything: Query, text: string, value: Encoded): KnownGet | null {
  const matching = filter(everything, [{ [text]: value }]);
  const unique = uniqueKey(matching);
  if (!unique?.comparison || unique.comparison !== matching.where[0]) return null;
  // A text outside the choices is compared in another way.
  if (unique.column.field.source.options.choices ?? unique.column.field.options.choices) return null;
  const query = askingForTwo(matching);
  const key = { query: everything, text, term: unique.comparison.term };
  return { key, query, unique, prepared: prepareInstances(query) };
}

/** A second row shows that the match is not the only one. */
function askingForTwo(query: Query): Query {
  return { ...query, limit: atMost(query, 2), order: isSliced(query) ? query.order : UNORDERED };
}

function onlyOne({ mapping: { name } }: Query, found: readonly Instance[], none: None): Instance | null {
  if (found.length === 1 || (found.length === 0 && none === 'orNull')) return found[0] ?? null;
  if (found.length === 0)
    throw new NoMatchError(`No ${name} matches. If that is expected, use getOrNull().`, { model: name });
  throw new MultipleMatchesError(
    `More than one ${name} matches. Narrow the filter, or use first() or all().`,
  );
}
