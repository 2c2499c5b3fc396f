// The value of a foreign key. As with `pk`, a key of one field is that field's value, and one of several is an array.
import type { Column } from './column.js';
import type { Instance, Mapping } from './mapping.js';
import type { Relation } from './relation.js';
import { sameValue } from './snapshot.js';

export function toKey(parts: readonly unknown[]): unknown {
  return parts.length === 1 ? parts[0] : parts;
}

export function partsOf(columns: readonly Column[], key: unknown): readonly unknown[] {
  return columns.length === 1 ? [key] : (key as unknown[]);
}

/** The parts of a model's primary key, from a value or its text. Undefined if it cannot be one. */
export function readKey({ key }: Mapping, value: unknown): unknown[] | undefined {
  const parts = key.length > 1 && Array.isArray(value) ? value : [value];
  const results = key.map(({ field }, at) =>
    field.schema.safeParse(field.operandSchema.safeParse(parts[at]).data),
  );
  const isKey = parts.length === key.length && results.every(({ success }) => success);
  return isKey ? results.map(({ data }) => data) : undefined;
}

/** The key that an instance's own fields hold. */
export function heldKey(instance: Instance, { keyField, keyFields }: Relation): unknown {
  return keyField === undefined ? toKey(keyFields.map((name) => instance[name])) : instance[keyField];
}

/** Whether it points to no row, which a composite key does as soon as one part is null. */
export function holdsNull(instance: Instance, { keyFields }: Relation): boolean {
  return keyFields.some((name) => instance[name] === null);
}

export function sameKey(relation: Relation, a: unknown, b: unknown): boolean {
  if (a === b) return true;
  const { near } = relation.route;
  const [ours, theirs] = [partsOf(near, a), partsOf(near, b)];
  return near.every(({ codec }, at) => sameValue(codec, ours[at], theirs[at]));
}

/** The columns that become null when the relation does. None, if it is required. */
export function nullableParts({ route }: Relation): Column[] {
  return route.near.filter(({ field }) => field.nullable);
}

/** Whether a part of a foreign key is the tenant or also belongs to another, so that assigning a target must not change it. */
export function isShared(relation: Relation, { name }: Column): boolean {
  if (relation.keyField === undefined && name === relation.owner.tenant?.name) return true;
  return relation.owner.declared.some((other) => other !== relation && other.keyFields.includes(name));
}
