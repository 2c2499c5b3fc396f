import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { isSaved } from '../model/state.js';
import type { Assignment } from '../sql/update.js';
import type { ConflictHandling } from './on-conflict.js';
import { RowWrite } from './row-write.js';
import { checkAcrossFields, checkEach, checkFields } from './validate.js';

export interface SaveOptions {
  /** For instances that do not have a database yet. */
  readonly database?: ModelRegistry;
  /** Whether the instances have just been constructed, and so validated. */
  readonly isValid?: boolean;
  /** Whether issues' paths start with the instance's position. */
  readonly isList?: boolean;
  readonly conflicts?: ConflictHandling;
  /** The `F` expressions of `instance.update`. */
  readonly computed?: readonly Assignment[];
  /** Columns to write even if they seem unchanged. */
  readonly force?: readonly Column[];
}

/** Validates instances, and gives a write for each that needs one. */
export function prepareWrites(
  mapping: Mapping,
  database: ModelRegistry,
  instances: readonly Instance[],
  options: SaveOptions,
): RowWrite[] {
  return collect(mapping, instances, options, (instance) => {
    const columns = dueColumns(mapping, database, instance, options);
    // With `F` expressions, the check across fields has to wait for their results.
    if (columns && !options.isValid && !options.computed?.length) checkAcrossFields(mapping, instance);
    return columns && new RowWrite(mapping, instance, columns);
  });
}

/** Validates instances field by field, and gives those that need a write. */
export function dueInstances(
  mapping: Mapping,
  database: ModelRegistry,
  instances: readonly Instance[],
  options: SaveOptions,
): Instance[] {
  return collect(mapping, instances, options, (one) => dueColumns(mapping, database, one, options) && one);
}

function collect<T>(
  mapping: Mapping,
  instances: readonly Instance[],
  options: SaveOptions,
  check: (instance: Instance) => T | undefined,
): T[] {
  const results = options.isList ? checkEach(mapping, instances, check) : instances.map(check);
  return results.filter((result) => result !== undefined);
}

/** The columns to write, or undefined if the instance needs no write. */
function dueColumns(
  mapping: Mapping,
  database: ModelRegistry,
  instance: Instance,
  options: SaveOptions,
): readonly Column[] | undefined {
  const { force, computed } = options;
  const columns = checkFields(mapping, database, instance, options);
  if (force) return [...new Set([...columns, ...force])];
  return columns.length > 0 || computed?.length || !isSaved(instance) ? columns : undefined;
}
