// The key under which a query's SQL is cached. Building SQL is slow and walking a query is quick, so each run only
// walks it, and notes its values apart from all else:
//
//   Book.objects.filter({ year__gt: 1990 }).orderBy('-id')      key  M2F#0=gt?,O111#1;      values  [1990]
//
// That reads: model 2, a filter in which column path 0 is greater than a value, and an order by column path 1.
// A key is only ever compared, so a new mark need only differ from those that may stand in its place.
import { MAX_PARAMETERS, TOO_MANY_PARAMETERS } from '../dialect/fragment-size.js';
import type { Kind } from '../dialect/kinds.js';
import { QueryDefinitionError } from '../errors.js';
import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { currentValues } from '../model/state.js';
import type { TenantScope } from '../model/tenancy.js';
import { keysToTenants, outsideTenants, tenantScope, tenantValue } from '../model/tenants.js';
import { outerQueryMissing } from '../query/enclosing.js';
import { effectiveOrder, totalOrder } from '../query/ordering.js';
import {
  Bound,
  emptyQuery,
  type Load,
  literalLimit,
  type Named,
  type Ordering,
  type Query,
  queryFault,
} from '../query/query.js';
import { defaultScopeOf, hidesDeletedByScope } from '../query/scopes.js';
import type { Condition, ConstantTerm, Term } from '../query/term.js';
import { conditionsOf, detailsOf, operandsOf } from '../query/term-parts.js';

/** What a walk worked out for one query, so that its SQL is built from the very same values. */
interface Derived {
  readonly order: readonly Ordering[];
  /** The order in which `distinct(...paths)` looks for the first of each group. */
  readonly distinctOrder: readonly Ordering[];
  /** For each column of a relation's key: the owner's value, or the list of the owners' values. */
  readonly via: readonly Bound[];
}

const NONE: readonly never[] = [];
let walks = 0;

/**
 * Splits a query into its shape, as a string, and its values. Two queries with one shape have the same SQL,
 * so everything that the SQL depends on must go into `key`.
 */
export class Shape {
  readonly values: unknown[] = [];
  readonly #walk = walks++;
  #derived: Map<Query, Derived> | undefined;
  #scopes: Map<Mapping, readonly Condition[]> | undefined;
  #listOrders: Map<Relation, readonly Ordering[]> | undefined;
  #tenantScope: TenantScope;
  #tenants: Map<Mapping, Bound> | undefined;
  #constants: Map<Kind, Map<unknown, Bound>> | undefined;
  #root: Query | undefined;
  #rootDerived: Derived | undefined;

  constructor(public key: string) {}

  derived(query: Query): Derived {
    return (query === this.#root ? this.#rootDerived : this.#derived?.get(query)) as Derived;
  }

  /** The conditions of a model's default scope, if the walk met the model. */
  scope(mapping: Mapping): readonly Condition[] {
    return this.#scopes?.get(mapping) ?? [];
  }

  /** The order of a to-many relation that is loaded by a join. */
  listOrder(relation: Relation): readonly Ordering[] {
    return this.#listOrders?.get(relation) ?? [];
  }

  /** Whether a statement reaches the rows of all tenants. It throws if it may reach those of none. */
  isAcrossTenants(mapping: Mapping): boolean {
    if (!this.#tenantScope) throw outsideTenants(mapping);
    return this.#tenantScope === 'across';
  }

  /** The tenant, as a model's column holds it. A table that the walk missed is an error, and never a leak. */
  tenant(mapping: Mapping): Bound {
    const bound = this.#tenants?.get(mapping);
    if (bound) return bound;
    throw new Error(
      `The statement's shape has no tenant for ${mapping.name}. This is a fault in Modelsmith.`,
    );
  }

  bind(bound: Bound): void {
    // One value used twice is one parameter, which is not the same shape as two values.
    if (bound.walk === this.#walk) {
      this.key += `@${bound.slot}`;
      return;
    }
    bound.walk = this.#walk;
    bound.slot = this.values.push(bound.value) - 1;
    if (bound.slot >= MAX_PARAMETERS) throw new QueryDefinitionError(TOO_MANY_PARAMETERS);
    this.key += '?';
  }

  query(query: Query): void {
    const { mapping, via, limit, offset, after } = query;
    if (query.postponed) throw outerQueryMissing(query);
    if (query.distinct || query.groups.length > 0) this.#constants ??= new Map();
    const derived = this.derived(query) ?? this.#derive(query);
    this.key += `M${mapping.id}`;
    if (this.#tenantScope) this.#meet(mapping);
    if (query.scoped && mapping.settings.defaultScope) this.#useScope(mapping);
    for (const { index } of query.lifted) this.key += `X${index}`;
    if (via) {
      this.key += `${via.owner ? 'V' : 'W'}${via.relation.id}`;
      for (const key of derived.via) this.bind(key);
      this.#crossLink(via.relation);
    }
    for (const condition of query.where) {
      this.key += 'F';
      this.#condition(condition);
    }
    this.#order(derived.order);
    const literal = literalLimit(query);
    if (literal !== undefined) this.key += `${limit instanceof Bound ? 'L' : 'l'}${literal}`;
    else if (limit instanceof Bound) this.#marked('L', limit);
    if (offset) this.#marked('S', offset);
    if (query.distinct) this.key += `D${query.order?.length ?? 0}`;
    if (query.distinctOn) {
      for (const term of query.distinctOn.terms) this.named('U', [{ name: '', term }]);
      this.#order(derived.distinctOrder);
    }
    if (query.enclosing?.isUsed) this.key += 'R';
    if (query.lock) this.key += `K${query.lock}`;
    this.named('A', query.annotations);
    this.named('G', query.groups);
    if (query.loads.length > 0) this.#loads(query.loads);
    if (query.only.length + query.omit.length > 0) this.key += JSON.stringify([query.only, query.omit]);
    if (after) this.key += 'C';
    for (const value of after ?? []) this.#marked(value ? 'c' : 'n', value);
    this.key += ';';
  }

  named(mark: string, terms: readonly Named[]): void {
    for (const { name, term } of terms) {
      this.key += `${mark}${name.length}:${name}`;
      this.term(term);
    }
  }

  term(term: Term): void {
    if (term.type === 'column') {
      this.key += `#${term.id}`;
      for (const hop of term.hops) if (hop !== 'through') this.#cross(hop);
      return;
    }
    this.key += `<${term.type}:${detailsOf(term)}`;
    if (term.type === 'constant') this.#constant(term);
    if (term.type === 'tree') this.#cross(term.relation);
    if (term.type === 'subquery' || term.type === 'tree') this.query(term.query);
    if (term.type === 'subquery' && term.selected) this.term(term.selected);
    if (term.type === 'outer') this.term(term.term);
    if (term.type === 'fragment')
      for (const part of term.parts) part instanceof Bound ? this.bind(part) : this.term(part);
    else for (const operand of operandsOf(term)) this.term(operand);
    for (const condition of conditionsOf(term)) this.#condition(condition);
    this.key += '>';
  }

  /** Whether two terms are equal decides the SQL of groups and of distinct values, so there it is part of the key. */
  #constant({ kind, bound }: ConstantTerm): void {
    const known = this.#constants?.get(kind) ?? new Map<unknown, Bound>();
    const twin = known.get(bound.value);
    if (twin) [bound.walk, bound.slot] = [twin.walk, twin.slot];
    else this.#constants?.set(kind, known.set(bound.value, bound));
    this.bind(bound);
  }

  #derive(query: Query): Derived {
    const { distinctOn } = query;
    const distinctOrder = distinctOn ? totalOrder({ ...query, order: distinctOn.order }) : NONE;
    const derived = { order: effectiveOrder(query), distinctOrder, via: viaKeys(query) };
    if (this.#root) {
      checkDatabase(this.#root, query);
      this.#derived ??= new Map();
      this.#derived.set(query, derived);
    } else {
      this.#root = query;
      this.#rootDerived = derived;
      this.#tenantScope = tenantScope(query.mapping, query.database);
      if (this.#tenantScope) this.key += this.#tenantScope === 'across' ? 'Y' : 'T';
    }
    return derived;
  }

  #marked(mark: string, bound: Bound | null): void {
    this.key += mark;
    if (bound) this.bind(bound);
  }

  #condition(condition: Condition): void {
    if (condition.type === 'compare') {
      const { operand } = condition;
      this.term(condition.term);
      this.key += `=${condition.lookup}`;
      if (operand.type === 'value') this.bind(operand.bound);
      if (operand.type === 'term') this.term(operand.term);
      if (condition.indexable) this.#condition(condition.indexable);
      this.key += ',';
    } else if (condition.type === 'true') {
      this.key += '!';
      this.term(condition.term);
    } else {
      this.key += `${condition.type}(`;
      for (const part of condition.type === 'not' ? [condition.part] : condition.parts) this.#condition(part);
      this.key += ')';
    }
  }

  #order(order: readonly Ordering[]): void {
    for (const { term, descending, nullsFirst, highest } of order) {
      this.key += `O${+descending}${+nullsFirst}${+highest}`;
      this.term(term);
    }
  }

  #loads(loads: readonly Load[]): void {
    this.key += '{';
    for (const { relation, prefetch, loads: inner } of loads) {
      this.key += `${prefetch ? 'P' : 'J'}${relation.id}`;
      if (prefetch) continue;
      this.#cross(relation);
      if (relation.many) {
        const order =
          this.#listOrders?.get(relation) ??
          totalOrder(emptyQuery(relation.route.to, { relation, keys: undefined }));
        this.#listOrders ??= new Map();
        this.#listOrders.set(relation, order);
        this.#order(order);
      }
      this.#loads(inner);
    }
    this.key += '}';
  }

  #cross(relation: Relation): void {
    if (relation.many && relation.route.to.settings.defaultScope) this.#useScope(relation.route.to);
    if (this.#tenantScope) this.#meet(relation.route.to);
    this.#crossLink(relation);
  }

  #crossLink({ route: { link } }: Relation): void {
    if (!link) return;
    if (hidesDeletedByScope(link.mapping)) this.#useScope(link.mapping);
    if (this.#tenantScope) this.#meet(link.mapping);
  }

  /** Binds the tenant for a model's table or, if that has no tenant column, for those that its keys point to. */
  #meet(mapping: Mapping): void {
    const scope = this.#tenantScope;
    if (!scope || scope === 'across' || this.#tenants?.has(mapping)) return;
    if (!mapping.tenant) {
      for (const { route } of keysToTenants(mapping)) if (route.to !== mapping) this.#meet(route.to);
      return;
    }
    const bound = new Bound(mapping.tenant.codec.encode(tenantValue(scope, mapping)));
    this.#tenants ??= new Map();
    this.#tenants.set(mapping, bound);
    this.bind(bound);
  }

  #useScope(mapping: Mapping): void {
    this.key += 'Z';
    this.#scopes ??= new Map();
    if (this.#scopes.has(mapping)) return;
    const conditions = defaultScopeOf(mapping)?.where ?? [];
    this.#scopes.set(mapping, conditions);
    this.key += '[';
    for (const condition of conditions) {
      this.key += 'F';
      this.#condition(condition);
    }
    this.key += ']';
  }
}

/** A subquery runs where its outer query does, so it must not be meant for anywhere else. */
function checkDatabase(outer: Query, { database, mapping }: Query): void {
  const actual = outer.database ?? outer.mapping.registry;
  if (
    database
      ? database === actual
      : mapping.registry === actual || mapping.registry === outer.mapping.registry
  )
    return;
  throw queryFault(
    outer,
    `The subquery on ${mapping.name} is for another database. Read its values with valuesList(), and pass those.`,
  );
}

function viaKeys(query: Query): readonly Bound[] {
  const { via } = query;
  if (!via) return NONE;
  const { relation } = via;
  if (!via.owner) {
    if (via.keys) return via.keys;
    throw queryFault(
      query,
      `The query for prefetching ${relation.label} cannot be run by itself. Return it.`,
    );
  }
  const { near } = relation.route;
  const parts = currentValues(via.owner, near);
  if (!parts.includes(undefined))
    return near.map(({ codec }, at) => new Bound(parts[at] === null ? null : codec.encode(parts[at])));
  throw queryFault(query, `${relation.label} cannot be used before its ${relation.owner.name} is saved.`);
}
