type Equality = 'exact' | 'ne' | 'in' | 'isnull';

/** The lookups of any value that has an order. They may also follow a relation, and compare its key. */
export type KeyLookup = Equality | 'gt' | 'gte' | 'lt' | 'lte' | 'range';

/** The lookups that match text against a pattern. */
export type TextLookup =
  'iexact' | 'contains' | 'icontains' | 'startswith' | 'istartswith' | 'endswith' | 'iendswith' | 'regex';

/** The names that end a path into JSON as a lookup. Any other is a key, so this list must never grow. */
export type JsonLookup = KeyLookup | TextLookup | 'overlap' | 'hasKey' | 'search';

/** The kinds of value whose lookups are not just the `KeyLookup`s. */
interface LookupsByKind {
  text: KeyLookup | TextLookup | 'search';
  uuid: KeyLookup | TextLookup;
  array: Exclude<Equality, 'in'> | 'contains' | 'overlap';
  json: Equality | 'contains' | 'hasKey';
  jsonKey: KeyLookup | TextLookup | 'hasKey' | 'search';
  composite: 'isnull';
  /** An annotation whose kind is not known. */
  annotation: JsonLookup;
}

/** The lookups of a kind of value. */
export type LookupOf<Kind> = Kind extends keyof LookupsByKind ? LookupsByKind[Kind] : KeyLookup;

/** The lookups at the end of a path. A composite foreign key is compared as a whole. */
export type LookupAt<Stop extends { kind: unknown; link: unknown }> = Stop extends {
  kind: 'composite';
  link: { kind: 'key' };
}
  ? Equality
  : LookupOf<Stop['kind']>;
