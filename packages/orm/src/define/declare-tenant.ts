import { type Draft, Field, suggestName } from '@modelsmith/core';
import type { Column } from '../model/column.js';
import { type Mapping, mappingBehind, mappingOf } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { Tenant } from '../model/tenancy.js';
import { isTenanted, tenantScope, tenantValue } from '../model/tenants.js';

/** Checks a draft's option `tenant`, and leaves the name of its plain field in the setting `tenantField`. */
export function declareTenant(draft: Draft, fieldOf: (name: string) => string): void {
  const { settings, fields, meta, fault } = draft;
  const name = typeof settings.tenant === 'string' ? fieldOf(settings.tenant) : undefined;
  for (const parent of draft.parents.flatMap((model) => mappingBehind(model) ?? [])) {
    const inherited = parent.settings.tenantField;
    if (inherited === undefined || fieldOf(inherited) === name) continue;
    fault(`It inherits the tenant '${inherited}' from ${parent.name}, and cannot change or drop it.`);
    return;
  }
  if (settings.tenant === undefined) return;
  if (name === undefined) {
    fault("'tenant' must be the name of a field or of a foreign key, such as 'orgId'.");
    return;
  }
  settings.tenantField = name;
  const field = fields[name];
  if (!(field instanceof Field)) {
    // An abstract model may leave the field to its children.
    if (!draft.abstract)
      fault(`'tenant' names '${name}', which is not a field. ${suggestName(name, Object.keys(fields))}`);
    return;
  }
  if (field.nullable) fault(`'tenant' names '${name}', which is nullable. Make it required.`);
  if (field.options.onUpdate !== undefined || (field.generated && !field.marksKey))
    fault(`'tenant' names '${name}', which every update changes. Name another field.`);
  if (!field.generated) fields[name] = field.with({ readOnly: true });
  meta.suppliedValues = { [name]: currentTenant };
}

/** What a new instance gets. Outside `withTenant` it gets nothing, and its save decides. */
function currentTenant(instance: object): unknown {
  const mapping = mappingOf(instance.constructor);
  const scope = tenantScope(mapping, undefined);
  return scope instanceof Tenant ? tenantValue(scope, mapping) : undefined;
}

/** Every tenant reads a shared row, so its key to one tenant's row must be able to read as null. */
export function sharedKeyFaults(
  { owner, holdsKey }: Relation,
  to: Mapping,
  near: readonly Column[],
): string[] {
  if (!holdsKey || owner.tenant || owner.isLink || near.some(({ field }) => field.nullable)) return [];
  if (!isTenanted(to)) return [];
  return [
    `points to ${to.name}, whose rows belong to tenants, from a model that tenants share. ` +
      `Give ${owner.name} a 'tenant', or make the key nullable.`,
  ];
}
