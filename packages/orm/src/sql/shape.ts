import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { currentValues } from '../model/state.js';
import type { TenantScope } from '../model/tenancy.js';
import { keysToTenants, outsideTenants, tenantScope, tenantValue } from '../model/tenants.js';
import { effectiveOrder, totalOrder } from '../query/ordering.js';
import {
  Bound,
  type Condition,
  emptyQuery,
  type Load,
  literalLimit,
  type Named,
  type Ordering,
  type Query,
  queryFault,
  type Term,
} from '../query/query.js';
import { defaultScopeOf, hidesDeletedByScope } from '../query/scopes.js';

/** What a walk worked out for one query, so that its SQL is built from the very same values. */
interface Derived {
  readonly order: readonly Ordering[];
  /** For each column of a relation's key: the owner's value, or the list of the owners' values. */
  readonly via: readonly Bound[];
}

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
    this.key += '?';
  }

  query(query: Query): void {
    const { mapping, via, limit, offset, after } = query;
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
    switch (term.type) {
      case 'column':
        this.key += `#${term.id}`;
        for (const hop of term.hops) if (hop !== 'through') this.#cross(hop);
        return;
      case 'aggregate':
        this.key += `${term.name}${term.distinct ? '!' : ''}(`;
        if (term.of) this.term(term.of);
        this.key += ')';
        return;
      case 'math':
        this.key += `(${term.operator}`;
        this.term(term.left);
        this.term(term.right);
        return;
      case 'number':
        this.#marked(`N${term.codec.sqlType}`, term.bound);
        return;
      case 'raw':
        this.key += JSON.stringify(term.texts);
        for (const bound of term.bounds) this.bind(bound);
    }
  }

  #derive(query: Query): Derived {
    const derived = { order: effectiveOrder(query), via: viaKeys(query) };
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
      if (operand.type === 'query') this.query(operand.query);
      if (operand.type === 'term' || operand.type === 'query') this.term(operand.term);
      this.key += ',';
    } else if (condition.type === 'raw') {
      this.term(condition);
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
  const actual = outer.database ?? outer.mapping.catalog;
  if (
    database ? database === actual : mapping.catalog === actual || mapping.catalog === outer.mapping.catalog
  )
    return;
  throw queryFault(
    outer,
    `The subquery on ${mapping.name} is for another database. Read its values with valuesList(), and pass those.`,
  );
}

const NO_KEYS: readonly Bound[] = [];

function viaKeys(query: Query): readonly Bound[] {
  const { via } = query;
  if (!via) return NO_KEYS;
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
