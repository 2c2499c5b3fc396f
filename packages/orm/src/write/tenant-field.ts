// What a write may put in a row's tenant field.
import { ValidationError, type ValidationIssue } from '@modelsmith/core';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { matchesSnapshot, sameValue } from '../model/snapshot.js';
import { stateOf } from '../model/state.js';
import { requireTenantScope, tenantValue } from '../model/tenants.js';

const ANOTHER_TENANT = 'is set by withTenant(), and cannot be another tenant; leave it out';

/** Gives a new instance the tenant, and refuses another for any instance. */
export function claimForTenant(
  mapping: Mapping,
  database: ModelRegistry,
  instance: Instance,
  issues: ValidationIssue[],
): void {
  const column = mapping.tenant as Column;
  const { name, codec, field } = column;
  const state = stateOf(instance);
  if (
    state.row &&
    (!Object.hasOwn(instance, name) || matchesSnapshot(codec, instance[name], state.stored(column)))
  )
    return;
  const scope = requireTenantScope(mapping, database);
  if (state.row || instance[name] !== undefined) checkTenantValue(mapping, database, instance[name], issues);
  else if (scope !== 'across') instance[name] = tenantValue(scope, mapping);
  else if (!field.generated)
    issues.push({ path: [name], message: 'is required, since acrossTenants() has no tenant to give' });
}

/** Inside `withTenant`, the only value that the tenant field takes is that tenant. */
export function checkTenantValue(
  mapping: Mapping,
  database: ModelRegistry,
  value: unknown,
  issues: ValidationIssue[],
): void {
  const { name, codec } = mapping.tenant as Column;
  const scope = requireTenantScope(mapping, database);
  if (scope !== 'across' && !sameValue(codec, value, tenantValue(scope, mapping)))
    issues.push({ path: [name], message: ANOTHER_TENANT });
}

/** An expression could give any tenant. */
export function refuseComputedTenant(
  mapping: Mapping,
  database: ModelRegistry,
  computed: readonly Column[],
): void {
  const { tenant, name } = mapping;
  if (!tenant || !computed.includes(tenant) || requireTenantScope(mapping, database) === 'across') return;
  throw new ValidationError(name, [{ path: [tenant.name], message: ANOTHER_TENANT }]);
}
