// Under `hotReload`, a query of one definition of a model may be given instances of another.
import { QueryDefinitionError } from '../errors.js';
import { type Instance, type Mapping, mappingOf } from '../model/mapping.js';

/**
 * The instances by the definition that is to write them, or nothing if `mapping` can write them all. An
 * instance remembers its stored values by position, so only a definition with the same fields can.
 */
export function byDefinition(
  mapping: Mapping,
  instances: readonly Instance[],
  { conflicts }: { readonly conflicts?: unknown },
): Map<Mapping, Instance[]> | undefined {
  if (!mapping.registry?.hotReload) return undefined;
  const groups = new Map<Mapping, Instance[]>();
  for (const instance of instances) {
    const own = mappingOf(instance.constructor);
    const writer = own === mapping || fieldsOf(own) === fieldsOf(mapping) ? mapping : own;
    if (!groups.get(writer)?.push(instance)) groups.set(writer, [instance]);
  }
  if ([...groups.keys()].every((writer) => writer === mapping)) return undefined;
  if (!conflicts) return groups;
  throw new QueryDefinitionError(
    `${mapping.name} was reloaded with other fields, so onConflict cannot take instances of another definition. Give their values.`,
    { model: mapping.name },
  );
}

function fieldsOf({ columns }: Mapping): string {
  return columns.map(({ name, field }) => `${name} ${field.kind}`).join();
}
