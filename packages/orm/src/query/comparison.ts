import { isPromise } from 'node:util/types';
import { Field } from '@modelsmith/core';
import { is, SQL } from 'drizzle-orm';
import type { Encoded } from '../dialect/codec.js';
import { findMapping } from '../model/mapping.js';
import { identify, Reference } from '../model/reference.js';
import { compareComposite, compositeKeyAt } from './composite-comparison.js';
import { Expression } from './expressions.js';
import { type Family, familyOf, LOOKUPS, type Lookup, type LookupName, TEXT_SEARCHES } from './lookups.js';
import { resolveKey, resolvePath } from './paths.js';
import {
  Bound,
  type Condition,
  isSliced,
  type Operand,
  type Query,
  queryFault,
  queryOf,
  type Term,
} from './query.js';
import { expressionTerm } from './terms.js';

const NULL: Operand = { type: 'null' };
const TEXT = new Field('text');
const FLAG = new Field('boolean');

/** One key of a filter while its value is read. */
interface Key {
  readonly query: Query;
  readonly text: string;
  readonly term: Term;
}

/** Turns one key and its value into a condition. The operator comes from the key alone. */
export function comparison(query: Query, text: string, value: unknown): Condition {
  const resolved = resolveKey(query, text);
  const lookup = (resolved.lookup ?? 'exact') as LookupName;
  const key: Key = { query, text, term: resolved.term };
  const composite =
    lookup === 'isnull' || value === null || value === undefined ? undefined : compositeKeyAt(key.term);
  if (composite) {
    const path = resolved.lookup ? text.slice(0, -`__${lookup}`.length) : text;
    return compareComposite(query, composite, { path, lookup }, value, comparison);
  }
  const family = checkLookup(key, lookup, value);

  switch (lookup) {
    case 'exact':
    case 'ne':
      return compare(key, lookup, value === null ? NULL : operand(key, value));
    case 'gt':
    case 'gte':
    case 'lt':
    case 'lte':
    case 'overlap':
      return compare(key, lookup, operand(key, value));
    case 'isnull':
      return compare(key, checked(key, FLAG, value) ? 'exact' : 'ne', NULL);
    case 'in':
      return membership(key, value);
    case 'range':
      if (!Array.isArray(value) || value.length !== 2) throw badValue(key, 'needs two values: [low, high]');
      return {
        type: 'and',
        parts: [compare(key, 'gte', operand(key, value[0])), compare(key, 'lte', operand(key, value[1]))],
      };
    case 'iexact':
      if (value === null) return compare(key, 'exact', NULL);
      return compare(
        key,
        lookup,
        value instanceof Expression ? operand(key, value) : bind(checked(key, TEXT, value)),
      );
    case 'regex':
      return compare(key, lookup, bind(checked(key, TEXT, value)));
    default: {
      // The type of a raw fragment is unknown, so there the value tells a search in text from one in a container.
      const isContainer = family ? family === 'array' || family === 'json' : typeof value === 'object';
      if (lookup === 'contains' && isContainer) return compare(key, 'contains', operand(key, value));
      const search = TEXT_SEARCHES[lookup];
      const pattern = query.mapping.dialect.values.pattern(String(checked(key, TEXT, value)), search);
      return compare(key, search.ignoresCase ? 'ilike' : 'like', bind(pattern));
    }
  }
}

function checkLookup(key: Key, lookup: LookupName, value: unknown): Family | undefined {
  const { term } = key;
  if (value === undefined)
    throw fault(key, 'is undefined. Leave the key out to skip it, or pass null for IS NULL');
  if (term.type === 'column' && term.keyless && lookup !== 'isnull' && value !== null) {
    throw fault(key, 'ends at a model with a composite key. Compare the fields of that key');
  }
  const families: readonly Family[] | undefined = LOOKUPS[lookup];
  const family = families && term.field && familyOf(term.field);
  if (family && !families.includes(family))
    throw fault(key, `cannot use '${lookup}' on a ${term.field?.valueKind} field`);
  return family;
}

function compare({ term }: Key, lookup: Lookup, right: Operand): Condition {
  return { type: 'compare', term, lookup, operand: right };
}

function bind(value: unknown): Operand {
  return { type: 'value', bound: new Bound(value) };
}

function operand(key: Key, value: unknown): Operand {
  if (!(value instanceof Expression)) return bind(encode(key, value));
  const term = expressionTerm(key.query, value);
  checkComparable(key, term);
  return { type: 'term', term };
}

function checkComparable(key: Key, { field }: Term): void {
  const own = key.term.field;
  if (own && field && familyOf(own) !== familyOf(field)) {
    throw fault(key, `is ${own.valueKind}, and cannot be compared with ${field.valueKind}`);
  }
}

function membership(key: Key, value: unknown): Condition {
  const subquery = queryOf(value);
  if (subquery) {
    // An order that picks no rows would only keep the database from planning the two queries as one.
    const query = { ...subquery, loads: [], order: isSliced(subquery) ? subquery.order : [] };
    return compare(key, 'in', { type: 'query', query, term: selectedTerm(key, subquery) });
  }
  if (!Array.isArray(value)) throw badValue(key, 'needs an array or a QuerySet');
  const items: Encoded[] = [];
  for (const item of value) if (item !== null) items.push(encode(key, item));
  const listed = compare(key, 'in', bind(key.query.mapping.dialect.values.list(items, key.term)));
  return items.length === value.length
    ? listed
    : { type: 'or', parts: [listed, compare(key, 'exact', NULL)] };
}

/** A subquery gives its key, or the one field that it names in `fields`. */
function selectedTerm(key: Key, subquery: Query): Term {
  const { mapping, only, groups } = subquery;
  const named = groups.length > 0 ? groups.map(({ name }) => name) : only;
  const entity = key.term.type === 'column' ? key.term.entity : undefined;
  const identifying = entity?.mapping === mapping ? entity.columns : mapping.key;
  if (named.length > 1 || (named.length === 0 && identifying.length !== 1)) {
    throw fault(key, `needs a subquery of one value. Choose it with fields('name')`);
  }
  const term = resolvePath(subquery, named[0] ?? identifying[0]?.name, 'A subquery');
  const isOwnKey = term.type === 'column' && term.entity?.columns[0] === entity?.columns[0];
  if (entity && named.length === 0 && entity.mapping !== mapping && !isOwnKey) {
    throw fault(
      key,
      `holds keys of ${entity.mapping.name}, not of ${mapping.name}. Choose the subquery's field with fields()`,
    );
  }
  checkComparable(key, term);
  return term;
}

function encode(key: Key, value: unknown): Encoded {
  const { term } = key;
  if (value === undefined || value === null)
    throw (value === null ? badValue : fault)(key, `cannot take ${value}. To look for NULL, use __isnull`);
  if (!term.field) {
    if (value instanceof Expression || is(value, SQL) || queryOf(value))
      throw fault(key, 'needs a plain value');
    // The driver encodes what is compared with a raw fragment.
    return value as Encoded;
  }
  const identified =
    term.type === 'column' && term.entity
      ? identify(term.entity.mapping, value, term.entity.columns)
      : undefined;
  if (identified && identified.key === undefined) throw fault(key, 'was given an instance that is not saved');
  return term.codec.encode(checked(key, term.field, identified ? identified.key : value));
}

function checked(key: Key, field: Field, value: unknown): unknown {
  let message: string | undefined;
  try {
    const result = field.operandSchema.safeParse(value);
    if (result.success) return result.data;
    message = result.error.issues[0]?.message;
  } catch (error) {
    // Zod throws at a promise, where it reports any other wrong value.
    if (!isPromise(value)) throw error;
  }
  const mistake = likelyMistake(key, value);
  throw mistake ? fault(key, mistake) : badValue(key, message ?? 'has a wrong value');
}

function likelyMistake({ term }: Key, value: unknown): string | undefined {
  if (isPromise(value)) return 'was given a promise. Await it first';
  const entity = term.type === 'column' ? term.entity?.mapping : undefined;
  if (!entity || typeof value !== 'object' || value === null) return undefined;
  const other = findMapping(value.constructor) ?? Reference.targetOf(value);
  return other && `needs an instance or a key of ${entity.name}, but was given one of ${other.name}`;
}

function fault({ query, text }: Key, message: string): Error {
  return queryFault(query, `'${text}' ${message}.`, { path: text });
}

/** A value does not fit its field. */
function badValue({ query, text }: Key, message: string): Error {
  return queryFault(query, `'${text}' ${message}.`, { path: text, reason: 'input' });
}
