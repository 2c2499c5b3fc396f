// Lookups on a value inside JSON. What it is compared with decides how it is read: `data__n__gt: 5` compares the
// key as a number, which is NULL, and so matches nothing, in the rows where it holds anything else.
import { ownKind } from './constants.js';
import { Expression } from './expressions.js';
import { badValue, fault, type Key } from './filter-values.js';
import { LOOKUPS, type LookupName } from './lookups.js';
import { isJsonPart, readJsonAs, withJsonNull } from './operations.js';
import { Bound } from './query.js';
import type { Condition, Term } from './term.js';

type Compare = (key: Key, lookup: LookupName, value: unknown) => Condition;

/** An expression among the values has been resolved, so that its kind is known. */
export function compareInJson(key: Key, lookup: LookupName, value: unknown, compare: Compare): Condition {
  const { query, term } = key;
  const whole: Key = { ...key, term: withJsonNull(term) };
  const other = value instanceof Expression && value.node.type === 'resolved' ? value.node.term : undefined;
  const as = (kind: Term['kind'] | undefined): Key => ({ ...key, term: readJsonAs(query, term, kind) });
  const isKey = whole.term !== term;
  if (isKey && lookup === 'exact') warnOfNearMiss(key);

  switch (lookup) {
    case 'exact':
    case 'ne':
    case 'iexact': {
      if (value === null && isKey) return isJsonNull(whole, lookup === 'ne' ? 'ne' : 'exact');
      if (lookup === 'iexact') return compare(as('text'), lookup, value);
      if (!other) return compare(whole, lookup, value);
      const compared = compare(
        whole,
        lookup,
        new Expression({ type: 'resolved', term: withJsonNull(other) }),
      );
      // Two NULLs are not distinct, and yet `exact` does not hold between them.
      return lookup === 'ne'
        ? {
            type: 'or',
            parts: [compared, compare(other.kind === 'json' ? whole : as(other.kind), 'isnull', true)],
          }
        : compared;
    }
    case 'in':
      if (!isKey || !Array.isArray(value) || !value.includes(null)) return compare(whole, lookup, value);
      return {
        type: 'or',
        parts: [
          compare(
            whole,
            lookup,
            value.filter((item) => item !== null),
          ),
          isJsonNull(whole, 'exact'),
        ],
      };
    case 'range':
      if (!Array.isArray(value) || value.length !== 2) throw badValue(key, 'needs two values: [low, high]');
      return compare(
        as(orderedKind(key, value.find((end) => !(end instanceof Expression)) ?? 0)),
        lookup,
        value,
      );
    case 'gt':
    case 'gte':
    case 'lt':
    case 'lte':
      if (other && isJsonPart(other))
        return {
          type: 'or',
          parts: [compare(as('fraction'), lookup, value), compare(as('text'), lookup, value)],
        };
      return compare(as(other ? other.kind : orderedKind(key, value)), lookup, value);
    case 'contains':
      return compare((other ? other.kind : ownKind(value)) === 'text' ? as('text') : whole, lookup, value);
    case 'isnull':
    case 'hasKey':
      return compare(whole, lookup, value);
    case 'overlap':
      throw fault(key, "cannot use 'overlap' inside JSON. Use contains");
    default:
      return compare(as('text'), lookup, value);
  }
}

function isJsonNull({ term }: Key, lookup: 'exact' | 'ne'): Condition {
  return {
    type: 'compare',
    term,
    lookup,
    operand: { type: 'value', bound: new Bound(term.codec.encode(null)) },
  };
}

function orderedKind(key: Key, value: unknown): Term['kind'] {
  if (typeof value === 'number') return 'fraction';
  if (typeof value === 'string') return 'text';
  throw badValue(key, 'needs a number or a string');
}

const MOST_WARNINGS = 100;
const warned = new Set<string>();

/** `data__contians` is a valid path to a key, and would match nothing without a word. */
function warnOfNearMiss({ query, text, term }: Key): void {
  const start = text.lastIndexOf('__');
  const last = text.slice(start + 2);
  if (start < 0 || Object.hasOwn(LOOKUPS, last) || (term.type === 'operation' && term.schemas?.length))
    return;
  const meant = Object.keys(LOOKUPS).find((lookup) => isNearMiss(last.toLowerCase(), lookup.toLowerCase()));
  const path = `${query.mapping.name}: '${text}'`;
  if (!meant || warned.has(path) || warned.size >= MOST_WARNINGS) return;
  warned.add(path);
  console.warn(
    `${path} looks for the JSON key '${last}'. Did you mean the lookup '${meant}'? If not, end the path with __exact.`,
  );
}

/** The same letters, or one added, dropped, changed or swapped. A short lookup is near too many real words. */
function isNearMiss(given: string, lookup: string): boolean {
  if (given === lookup) return true;
  if (lookup.length < 5) return false;
  let at = 0;
  while (given[at] === lookup[at]) at++;
  const isSameFrom = (own: number, other: number): boolean =>
    given.slice(at + own) === lookup.slice(at + other);
  const isSwapped = given[at] === lookup[at + 1] && given[at + 1] === lookup[at];
  return isSameFrom(1, 1) || isSameFrom(1, 0) || isSameFrom(0, 1) || (isSwapped && isSameFrom(2, 2));
}
