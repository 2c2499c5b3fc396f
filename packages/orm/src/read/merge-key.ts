// Which reads can share a statement, and how that statement differs from theirs:
//
//   get({ id: 1 })       where id = $1 limit 2     →  select …, id         where id = any($1)
//   author.books.all()   where author_id = $1      →  select …, author_id  where author_id = any($1)
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { resolveKey } from '../query/paths.js';
import { type Bound, isSliced, type Query } from '../query/query.js';
import type { Comparison, Condition, Term } from '../query/term.js';
import type { Shape } from '../sql/shape.js';

/** The one value in which a read may differ from those that it merges with. */
export interface MergeKey {
  readonly column: Column;
  readonly bound: Bound;
  /** The comparison that holds it. Undefined if it is the key of a relation's owner. */
  readonly comparison: Comparison | undefined;
}

// Of these kinds, a value that comes back shows which key found it. See `likeness`.
const KINDS: ReadonlySet<string> = new Set([
  'smallInteger',
  'integer',
  'bigInteger',
  'string',
  'text',
  'uuid',
  'date',
]);

/** The key of a query on one owner's related rows. */
export function ownerKey(query: Query, shape: Shape): MergeKey | undefined {
  const route = query.via?.owner && query.via.relation.route;
  const column = route?.near.length === 1 ? route.near[0] : undefined;
  const bound = shape.derived(query).via[0];
  return column && bound && KINDS.has(column.field.valueKind)
    ? { column, bound, comparison: undefined }
    : undefined;
}

/** The key of a `get`: its last comparison of a unique field with a value. */
export function uniqueKey(query: Query): MergeKey | undefined {
  if (query.via || isSliced(query)) return undefined;
  const compared: MergeKey[] = [];
  for (const condition of query.where) collect(condition, compared);
  for (const set of uniqueSets(query.mapping)) {
    const key = compared.findLast(({ column }) => column === set.at(-1));
    if (key && (set.length === 1 || set.every((part) => compared.some(({ column }) => column === part))))
      return KINDS.has(key.column.field.valueKind) ? key : undefined;
  }
  return undefined;
}

function collect(condition: Condition, found: MergeKey[]): void {
  if (condition.type === 'and') for (const part of condition.parts) collect(part, found);
  if (condition.type !== 'compare' || condition.lookup !== 'exact') return;
  const { term, operand } = condition;
  if (term.type === 'column' && term.hops.length === 0 && operand.type === 'value')
    found.push({ column: term.column, bound: operand.bound, comparison: condition });
}

const knownSets = new WeakMap<Mapping, readonly (readonly Column[])[]>();

/** The sets of columns that pick one row. The tenant's column is left out, since every read compares it. */
function uniqueSets(mapping: Mapping): readonly (readonly Column[])[] {
  let sets = knownSets.get(mapping);
  if (!sets) {
    const declared = mapping.settings.constraints
      .filter(({ kind, options }) => kind === 'unique' || options.unique)
      .map(({ fields }) => fields.flatMap((name) => mapping.column(String(name)) ?? []));
    const single = mapping.columns.filter(({ field }) => field.options.unique).map((column) => [column]);
    sets = [mapping.key, ...single, ...declared].map((set) =>
      set.filter((column) => column !== mapping.tenant),
    );
    knownSets.set(mapping, sets);
  }
  return sets;
}

/** The same read for a list of keys. Its last annotation tells which key each row has. */
export function forList(query: Query, { comparison }: MergeKey, list: Bound): Query {
  const tagged = (term: Term): Query['annotations'] => [...query.annotations, { name: '#key', term }];
  if (comparison) {
    const listed: Condition = { ...comparison, lookup: 'in', operand: { type: 'value', bound: list } };
    const swap = (condition: Condition): Condition => {
      if (condition.type === 'and') return { ...condition, parts: condition.parts.map(swap) };
      return condition === comparison ? listed : condition;
    };
    return { ...query, where: query.where.map(swap), limit: undefined, annotations: tagged(comparison.term) };
  }
  const { relation } = query.via as NonNullable<Query['via']>;
  const { far, link } = relation.route;
  const { term } = resolveKey(query, link ? `through__${link.near.name}` : (far[0] as Column).name);
  return { ...query, via: { relation, keys: [list] }, annotations: tagged(term) };
}
