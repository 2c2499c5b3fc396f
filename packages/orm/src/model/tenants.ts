// Which rows belong to a tenant. There are three kinds of model:
//
//   Invoice { tenant: 'orgId' }             a row is its tenant's by that column
//   InvoiceTags { invoice, tag }            a generated link: a row is its tenant's through its required keys
//   Plan { sample: nullable key, Invoice }  shared: all see the row, but only the invoice's tenant sees the key
import type { ValidationIssue } from '@modelsmith/core';
import { QueryDefinitionError } from '../errors.js';
import type { Column } from './column.js';
import { nullableParts } from './foreign-key.js';
import type { Mapping } from './mapping.js';
import type { ModelRegistry } from './model-registry.js';
import { identify } from './reference.js';
import type { Relation } from './relation.js';
import type { Tenant, TenantScope } from './tenancy.js';

/** Whether each of the model's rows belongs to one tenant. */
export function isTenanted(mapping: Mapping): boolean {
  return mapping.tenant !== undefined || owningKeys(mapping).length > 0;
}

/** The model's foreign keys to rows that belong to a tenant. */
export function keysToTenants({ declared }: Mapping): Relation[] {
  return declared.filter((relation) => relation.holdsKey && isTenanted(relation.route.to));
}

/** The keys through which a generated link, which has no tenant column, belongs to a tenant. */
export function owningKeys(mapping: Mapping): Relation[] {
  if (!mapping.isLink || mapping.tenant) return [];
  return mapping.declared.filter(
    (key) => key.holdsKey && nullableParts(key).length === 0 && isTenanted(key.route.to),
  );
}

/** The keys that read as null to all but the tenant of the row that they point to. */
export function maskedKeys(mapping: Mapping): Relation[] {
  return mapping.tenant ? [] : keysToTenants(mapping).filter((key) => nullableParts(key).length > 0);
}

/** The columns of those keys. */
export function maskedColumns(mapping: Mapping): Column[] {
  return maskedKeys(mapping).flatMap(nullableParts);
}

/** The scope in which a statement on a database runs. With `using()`, that of the model's own counts too. */
export function tenantScope({ registry }: Mapping, database: ModelRegistry | undefined): TenantScope {
  return database?.tenancy.current ?? registry?.tenancy.current;
}

/** The same, for a statement that touches the rows of tenants, and so cannot do without one. */
export function requireTenantScope(mapping: Mapping, database: ModelRegistry): Tenant | 'across' {
  const scope = tenantScope(mapping, database);
  if (!scope) throw outsideTenants(mapping);
  return scope;
}

export function outsideTenants({ name }: Mapping): QueryDefinitionError {
  return new QueryDefinitionError(
    `${name}: its rows belong to tenants, and no tenant is set. Run this inside db.withTenant(tenant, work), ` +
      'or inside db.acrossTenants(work) to reach them all.',
    { model: name },
  );
}

/** What a model's tenant column holds in the rows of this tenant. */
export function tenantValue(tenant: Tenant, mapping: Mapping): unknown {
  const column = mapping.tenant as Column;
  if (!tenant.stored.has(column)) tenant.stored.set(column, readTenant(tenant.given, mapping, column));
  return tenant.stored.get(column);
}

/** Takes what a filter on the field would: a value, its text, or an instance that the field points to. */
function readTenant(given: unknown, mapping: Mapping, { name, field }: Column): unknown {
  const route = mapping.declared.find(({ keyField }) => keyField === name)?.route;
  const key = (route && identify(route.to, given, route.far)?.key) ?? given;
  const issues: ValidationIssue[] = [];
  const value = field.check(field.operandSchema.safeParse(key).data ?? key, name, issues, mapping.name);
  if (issues.length === 0) return value;
  throw new QueryDefinitionError(
    `${mapping.name}: the tenant given to withTenant() does not fit '${name}', which ${issues[0]?.message}.`,
    { model: mapping.name, path: name, reason: 'input' },
  );
}
