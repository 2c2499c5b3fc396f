import { ModelDefinitionError } from '@modelsmith/core';
import { keyOf, labelOf } from '../dialect/table-shape.js';
import type { TableSpec } from '../dialect/table-spec.js';
import { describeTable } from '../model/describe-table.js';
import type { ModelRegistry } from '../model/model-registry.js';

/** The tables of a database's models. Throws on what only all of them together, or the dialect, show to be wrong. */
export function tableSpecs(registry: ModelRegistry): TableSpec[] {
  // Connecting may add link models.
  for (const mapping of registry.mappings) mapping.assertConnected();
  const specs = registry.mappings.map(describeTable);
  const enums = new Map<string, { readonly owner: string; readonly labels: string }>();
  for (const spec of specs.filter(({ managed }) => managed)) {
    const faults = registry.engine.dialect.schema.tableFaults(spec);
    for (const { field, enum: shape } of spec.columns) {
      if (shape === undefined) continue;
      const own = { owner: `${spec.model}.${field}`, labels: JSON.stringify(shape.labels) };
      const first = enums.get(keyOf(shape)) ?? own;
      enums.set(keyOf(shape), first);
      if (first.labels !== own.labels) {
        faults.push(
          `Field '${field}' has other 'choices' for the enum ${labelOf(shape)} than ${first.owner}. Give both one list.`,
        );
      }
    }
    if (faults.length > 0) throw new ModelDefinitionError(spec.model, faults);
  }
  return specs;
}
