import { partsOf } from '../model/foreign-key.js';
import { identify } from '../model/reference.js';
import type { Relation } from '../model/relation.js';
import { type Query, queryFault } from './query.js';
import type { Condition, Term } from './term.js';

type Compare = (query: Query, key: string, value: unknown) => Condition;

/** The composite foreign key at which a path ends, if it does. */
export function compositeKeyAt(term: Term): Relation | undefined {
  const last = term.type === 'column' && term.keyless ? term.hops.at(-1) : undefined;
  return typeof last === 'object' && last.holdsKey ? last : undefined;
}

/** Compares a composite foreign key part by part: `member: [1, 2]` is `member__orgId: 1, member__id: 2`. */
export function compareComposite(
  query: Query,
  { route }: Relation,
  { path, lookup }: { readonly path: string; readonly lookup: string },
  value: unknown,
  compare: Compare,
): Condition {
  const { to, far } = route;
  const names = far.map(({ name }) => name);
  const compareOne = (given: unknown, how: string): Condition => {
    if (given === null) return compare(query, path, null);
    const identified = identify(to, given, far);
    const parts = partsOf(far, identified ? identified.key : given);
    if (!Array.isArray(parts) || parts.length !== far.length || parts.includes(null))
      throw queryFault(query, `'${path}' needs a saved ${to.name} or its key, [${names.join(', ')}].`);
    const compared = names.map((name, at) => compare(query, `${path}__${name}__${how}`, parts[at]));
    return { type: how === 'exact' ? 'and' : 'or', parts: compared };
  };
  if (lookup === 'exact' || lookup === 'ne') return compareOne(value, lookup);
  if (lookup !== 'in' || !Array.isArray(value))
    throw queryFault(
      query,
      `'${path}' is a composite key, which takes only exact, ne, isnull and in with an array.`,
    );
  if (value.length === 0) return compare(query, `${path}__${names[0]}__in`, []);
  return { type: 'or', parts: value.map((item) => compareOne(item, 'exact')) };
}
