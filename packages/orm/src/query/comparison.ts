// Turns one key of a filter, and its value, into a condition. The operator comes from the key alone.

import { Field } from '@modelsmith/core';
import { acceptingAnyText } from './choices.js';
import { compareComposite, compositeKeyAt } from './composite-comparison.js';
import { plainConstant } from './constants.js';
import { spannedColumn, withSpan } from './date-spans.js';
import { readSearch } from './expression-arguments.js';
import { Expression } from './expressions.js';
import { badValue, checked, encode, fault, type Key } from './filter-values.js';
import { compareInJson } from './json-comparison.js';
import { type Family, familyOf, LOOKUPS, type Lookup, type LookupName, TEXT_SEARCHES } from './lookups.js';
import { amongInstants, compareInstant } from './milliseconds.js';
import { isJsonPart, operation, readJsonAs } from './operations.js';
import { resolveKey, resolvePath } from './paths.js';
import { Bound, type Query, queryOf } from './query.js';
import { subqueryIn, subqueryTerm } from './subqueries.js';
import type { Condition, Operand, Term } from './term.js';
import { termOf } from './terms.js';

const NULL: Operand = { type: 'null' };
const TEXT = new Field('text');
const FLAG = new Field('boolean');
// Up to this many years or days in a list are each looked up as a span. More are one parameter.
const MOST_SPANS = 50;

export function comparison(query: Query, text: string, value: unknown): Condition {
  const resolved = resolveKey(query, text);
  const lookup = (resolved.lookup ?? 'exact') as LookupName;
  const key: Key = { query, text, term: resolved.term };
  if (value === undefined)
    throw fault(key, 'is undefined. Leave the key out to skip it, or pass null for IS NULL');
  const composite = lookup === 'isnull' || value === null ? undefined : compositeKeyAt(key.term);
  if (composite) {
    const path = resolved.lookup ? text.slice(0, -`__${lookup}`.length) : text;
    return compareComposite(query, composite, { path, lookup }, value, comparison);
  }
  if (!isJsonPart(key.term)) return byLookup(key, lookup, value);
  const given = value instanceof Expression ? termOf(query, value, `'${text}'`) : undefined;
  return compareInJson(
    key,
    lookup,
    given ? new Expression({ type: 'resolved', term: given }) : value,
    byLookup,
  );
}

function byLookup(key: Key, lookup: LookupName, value: unknown): Condition {
  const family = checkLookup(key, lookup, value);
  switch (lookup) {
    case 'exact':
    case 'ne':
      return value === null ? compare(key, lookup, NULL) : compareWith(key, lookup, value);
    case 'gt':
    case 'gte':
    case 'lt':
    case 'lte':
    case 'overlap':
      return compareWith(key, lookup, value);
    case 'isnull':
      return compare(key, checked(key, FLAG, value) ? 'exact' : 'ne', NULL);
    case 'in':
      return membership(key, value);
    case 'range':
      if (!Array.isArray(value) || value.length !== 2) throw badValue(key, 'needs two values: [low, high]');
      return { type: 'and', parts: [compareWith(key, 'gte', value[0]), compareWith(key, 'lte', value[1])] };
    case 'iexact':
    case 'regex':
      if (value === null && lookup === 'iexact') return compare(key, 'exact', NULL);
      return value instanceof Expression
        ? compareWith(key, lookup, value)
        : compare(key, lookup, bind(checked(key, TEXT, value)));
    case 'hasKey':
      return {
        type: 'true',
        term: operation(key.query, 'hasKey', [key.term, textTerm(key, value)], '', `'${key.text}'`),
      };
    case 'search': {
      const { text, language } = readSearch(`'${key.text}'`, value);
      return {
        type: 'true',
        term: operation(key.query, 'search', [key.term, textTerm(key, text)], language, `'${key.text}'`),
      };
    }
    default: {
      // The type of a raw fragment is unknown, so there the value tells a search in text from one in a container.
      const isContainer = family ? family === 'array' || family === 'json' : typeof value === 'object';
      return lookup === 'contains' && isContainer
        ? compareWith(key, 'contains', value)
        : findText(key, lookup, value);
    }
  }
}

function checkLookup(key: Key, lookup: LookupName, value: unknown): Family | undefined {
  const { term } = key;
  if (term.type === 'column' && term.keyless && lookup !== 'isnull' && value !== null) {
    throw fault(key, 'ends at a model with a composite key. Compare the fields of that key');
  }
  const families: readonly Family[] | undefined = LOOKUPS[lookup];
  const family = families && term.field && familyOf(term.field);
  if (family && !families.includes(family))
    throw fault(key, `cannot use '${lookup}' on a ${kindName(term)} field`);
  return family;
}

function kindName({ type, kind, field }: Term): string {
  return type === 'column' ? (field as Field).valueKind : kind === 'whole' ? 'integer' : kind;
}

function compare({ term }: Key, lookup: Lookup, operand: Operand): Condition {
  const comparison = { type: 'compare', term, lookup, operand } as const;
  return term.type === 'operation' ? withSpan(comparison) : comparison;
}

function bind(value: unknown): Operand {
  return { type: 'value', bound: new Bound(value) };
}

function compareWith(key: Key, lookup: Lookup, value: unknown): Condition {
  if (!(value instanceof Expression))
    return (
      compareInstant(key, lookup, value) ??
      compare(acceptingAnyText(key, value), lookup, bind(encode(key, value)))
    );
  const { query, term } = key;
  const other = termOf(query, value, `'${key.text}'`, term.field ? term : undefined);
  return compareTerms(key, lookup, readJsonAs(query, other, term.kind));
}

function compareTerms(key: Key, lookup: Lookup, other: Term): Condition {
  const term = readJsonAs(key.query, key.term, other.kind);
  if (term.field && other.field && familyOf(term.field) !== familyOf(other.field))
    throw fault(key, `is ${kindName(term)}, and cannot be compared with ${kindName(other)}`);
  return { type: 'compare', term, lookup, operand: { type: 'term', term: other } };
}

function textTerm(key: Key, value: unknown): Term {
  const call = `'${key.text}'`;
  return value instanceof Expression
    ? termOf(key.query, value, call)
    : plainConstant(key.query, checked(key, TEXT, value), 'text', call);
}

function findText(key: Key, lookup: keyof typeof TEXT_SEARCHES, value: unknown): Condition {
  const { query } = key;
  const search = TEXT_SEARCHES[lookup];
  if (!(value instanceof Expression)) {
    const pattern = query.mapping.dialect.values.pattern(String(checked(key, TEXT, value)), search);
    return compare(key, search.ignoresCase ? 'ilike' : 'like', bind(pattern));
  }
  const call = `'${key.text}'`;
  const texts = [key.term, textTerm(key, value)].map((text) =>
    search.ignoresCase ? operation(query, 'lower', [text], '', call) : text,
  );
  const name = search.anchor === 'start' ? 'startsWith' : search.anchor === 'end' ? 'endsWith' : 'includes';
  return { type: 'true', term: operation(query, name, texts, '', call) };
}

function membership(key: Key, value: unknown): Condition {
  const given = queryOf(value);
  if (given) {
    const subquery = subqueryIn(key.query, given);
    const selected = readJsonAs(subquery, selectedTerm(key, subquery), key.term.kind);
    return compareTerms(key, 'in', subqueryTerm(key.query, subquery, 'list', selected));
  }
  if (!Array.isArray(value)) throw badValue(key, 'needs an array or a QuerySet');
  const findsSpans = value.length <= MOST_SPANS && spannedColumn(key.term) !== undefined;
  const items: unknown[] = [];
  const others: Condition[] = [];
  for (const item of value) {
    if (item instanceof Expression || (findsSpans && item !== null))
      others.push(compareWith(key, 'exact', item));
    else if (item !== null) items.push(item);
  }
  if (items.length + others.length < value.length) others.push(compare(key, 'exact', NULL));
  if (findsSpans && others.length > 0) return { type: 'or', parts: others };
  const list = (): unknown =>
    key.query.mapping.dialect.values.list(
      items.map((item) => encode(key, item)),
      key.term,
    );
  const listed = amongInstants(key, items) ?? compare(acceptingAnyText(key, items), 'in', bind(list()));
  return others.length === 0 ? listed : { type: 'or', parts: [listed, ...others] };
}

/** A subquery gives its key, or the one field that it names in `fields`. */
function selectedTerm(key: Key, subquery: Query): Term {
  const { mapping, only, groups } = subquery;
  const named = groups.length > 0 ? groups.map(({ name }) => name) : only;
  const entity = key.term.type === 'column' ? key.term.entity : undefined;
  const identifying = entity && mapping.isSameModel(entity.mapping) ? entity.columns : mapping.key;
  if (named.length > 1 || (named.length === 0 && identifying.length !== 1)) {
    throw fault(key, `needs a subquery of one value. Choose it with fields('name')`);
  }
  const term = resolvePath(subquery, named[0] ?? identifying[0]?.name, 'A subquery');
  const isOwnKey = term.type === 'column' && term.entity?.columns[0] === entity?.columns[0];
  if (entity && named.length === 0 && !mapping.isSameModel(entity.mapping) && !isOwnKey) {
    throw fault(
      key,
      `holds keys of ${entity.mapping.name}, not of ${mapping.name}. Choose the subquery's field with fields()`,
    );
  }
  return term;
}
