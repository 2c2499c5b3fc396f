import { internal } from '@modelsmith/core';
import type { Codec } from '../dialect/codec.js';
import type { Column } from './column.js';
import type { Instance, Mapping } from './mapping.js';
import { fromSnapshot, matchesSnapshot } from './snapshot.js';
import { stateOf } from './state.js';

export type Changes = Record<string, { readonly from: unknown; readonly to: unknown }>;

/** The columns whose values differ from the stored row. For a new instance, all that have a value. */
export function changedColumns(mapping: Mapping, instance: Instance): Column[] {
  const state = stateOf(instance);
  return mapping.columns.filter((column) => {
    // A field that was left out of the query is not an own property until it is assigned.
    if (!Object.hasOwn(instance, column.name) || (state.row && column === mapping.version)) return false;
    return !matchesSnapshot(column.codec, instance[column.name], state.stored(column));
  });
}

export function changesOf(
  mapping: Mapping,
  instance: Instance,
  columns: readonly Column[] = changedColumns(mapping, instance),
): Changes {
  const state = stateOf(instance);
  const changes: Changes = {};
  for (const column of columns) {
    changes[column.name] = {
      from: copyValue(column, fromSnapshot(column.codec, state.stored(column))),
      to: copyValue(column, instance[column.name]),
    };
  }
  return changes;
}

/** A copy that no later change to the value reaches. The value may not have been validated. */
export function copyValue({ codec, field }: Column, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const isCustom = (field.source.element ?? field).valueKind === 'custom';
  return (
    (isCustom ? attempt(() => copyThroughText(codec, value)) : undefined) ??
    attempt(() => internal.copyData(value)) ??
    value
  );
}

/** Only a custom field's own functions can make another value of its class. */
function copyThroughText(codec: Codec, value: unknown): unknown {
  const text = String(codec.encode(value));
  const copy = codec.fromText(text);
  return codec.encode(copy) === text ? copy : undefined;
}

/** Copying fails for a value that holds itself, and for text that only the database can read. */
function attempt(copy: () => unknown): unknown {
  try {
    return copy();
  } catch {
    return undefined;
  }
}
