// Takes what is given for a relation, in memory only:
//
//   new Book({ author: ann })                       sets `authorId`, and keeps `ann` as the loaded author
//   new Author({ books: [{ title: 'Tides' }] })     builds a Book, and keeps it as pending for `saveRelated()`
import { internal, ValidationError, type ValidationIssue } from '@modelsmith/core';
import { isRecord } from '../arguments.js';
import { encodeValue } from '../dialect/codec.js';
import { QueryDefinitionError } from '../errors.js';
import type { Column } from './column.js';
import { isShared, nullableParts, partsOf, readKey, sameKey, toKey } from './foreign-key.js';
import { likeness } from './likeness.js';
import { dropLoaded, loadedEntry, setLoaded } from './loaded.js';
import type { Instance } from './mapping.js';
import type { ModelRegistry } from './model-registry.js';
import { identify, Reference } from './reference.js';
import type { Relation } from './relation.js';
import { matchesSnapshot, sameValue } from './snapshot.js';
import { currentValues, findState, stateOf } from './state.js';

/** Each level of nested values takes a constructor's share of the stack. */
const MAX_NESTING = 200;
let nesting = 0;

/** Takes a value given for a relation: instances, references, keys or nested values. */
export function assignRelated(
  relation: Relation,
  owner: Instance,
  value: unknown,
  issues: ValidationIssue[],
): void {
  if (relation.holdsKey) {
    assignForward(relation, owner, value, issues);
    return;
  }
  if (relation.many && !Array.isArray(value)) {
    issues.push({ path: [relation.name], message: 'must be an array of instances or of their values' });
    return;
  }
  const references: unknown[] = [];
  const children = (relation.many ? (value as unknown[]) : [value]).flatMap((item, at): Instance[] => {
    if (issues.length >= internal.MAX_ISSUES) return [];
    if (namesStoredRow(relation, item)) {
      references.push(item);
      return [];
    }
    const path = relation.many ? [relation.name, at] : [relation.name];
    const child = toInstance(relation, owner, item, path, issues);
    return child ? [child] : [];
  });
  if (!relation.many && children.length + references.length === 0) return;
  setLoaded(owner, relation, relation.many ? children : (children[0] ?? null), { pending: true }).references =
    references;
}

/** Whether an item is a reference or, for a many-to-many, a key. */
function namesStoredRow({ route: { to, link } }: Relation, item: unknown): boolean {
  if (item instanceof Reference) return identify(to, item) !== undefined;
  return (
    link !== undefined && !isRecord(item) && !(item instanceof to.model) && readKey(to, item) !== undefined
  );
}

function assignForward(relation: Relation, owner: Instance, value: unknown, issues: ValidationIssue[]): void {
  const { to, near } = relation.route;
  const known = issues.length;
  if (value instanceof to.model || (isRecord(value) && near[0]?.field.valueKind !== 'json')) {
    const parent = toInstance(relation, owner, value, [relation.name], issues);
    if (parent) assignTarget(owner, relation, parent, issues);
    return;
  }
  const parts = relatedKey(relation, value, issues);
  if (issues.length === known && value !== null) checkTarget(relation, owner, [...parts.values()], issues);
  if (issues.length > known) return;
  for (const [{ name }, part] of parts) owner[name] = part;
  if (value === null) dropLoaded(owner, relation);
}

function assignTarget(
  child: Instance,
  relation: Relation,
  parent: Instance,
  issues: ValidationIssue[],
): void {
  const known = issues.length;
  checkTarget(relation, child, currentValues(parent, relation.route.far), issues);
  if (issues.length === known) pointTo(child, relation, parent);
}

/** Gives a child to a parent or to none, and throws if its foreign key cannot hold that. */
export function moveTo(child: Instance, relation: Relation, parent: Instance | null): void {
  const issues: ValidationIssue[] = [];
  if (parent) assignTarget(child, relation, parent, issues);
  else assignForward(relation, child, null, issues);
  if (issues.length > 0) throw new ValidationError(relation.owner.name, issues);
}

/** A target must be one that the key can name, and must agree with the owner on what other keys share. */
function checkTarget(
  relation: Relation,
  owner: Instance,
  parts: readonly unknown[],
  issues: ValidationIssue[],
): void {
  const { to, near, far } = relation.route;
  for (const [at, column] of near.entries()) {
    const refuse = (message: string): unknown => issues.push({ path: [relation.name], message });
    if (parts[at] === null)
      refuse(`is a ${to.name} whose '${far[at]?.name}' is null, so no key can point to it`);
    else if (parts[at] !== undefined && isShared(relation, column)) {
      const held = owner[column.name] ?? parts[at];
      if (!sameValue(column.codec, held, parts[at]))
        refuse(
          `is a ${to.name} that disagrees on '${column.name}', which is shared. To move the row, set that field first`,
        );
    }
  }
}

/** What a foreign key's columns become for null, a saved instance, a reference or a key. */
export function relatedKey(
  relation: Relation,
  value: unknown,
  issues: ValidationIssue[],
): Map<Column, unknown> {
  const { to, near, far } = relation.route;
  const refuse = (message: string): Map<Column, unknown> => {
    issues.push({ path: [relation.name], message });
    return new Map();
  };
  const clearable = value === null ? nullableParts(relation) : [];
  if (clearable.length > 0) return new Map(clearable.map((column) => [column, null]));
  const identified = identify(to, value, far);
  if (identified && identified.key === undefined)
    return refuse(`is a ${to.name} that is not saved. Save it first`);
  const parts = partsOf(near, identified ? identified.key : value);
  if (!Array.isArray(parts) || parts.length !== near.length)
    return refuse(`must be a ${to.name} or its key, [${far.map(({ name }) => name).join(', ')}]`);
  if (identified && parts.includes(null))
    return refuse(`is a ${to.name} whose key is null, so no key can point to it`);
  const faults: ValidationIssue[] = [];
  const key = new Map(
    near.map((column, at) => [column, column.field.check(parts[at], relation.name, faults)]),
  );
  const isStranger = typeof value === 'object' && value !== null && !identified;
  for (const fault of faults)
    issues.push(isStranger ? { ...fault, message: `must be a ${to.name} or its key` } : fault);
  return key;
}

/** Makes `parent` the loaded target of a foreign key. An unsaved parent's key follows once it has one. */
export function pointTo(child: Instance, relation: Relation, parent: Instance): void {
  const { near, far } = relation.route;
  const parts = currentValues(parent, far);
  for (const [at, column] of near.entries()) {
    // Another key may already know a part that this parent does not.
    if (parts[at] !== undefined || !isShared(relation, column)) child[column.name] = parts[at];
  }
  setLoaded(child, relation, parent);
}

function toInstance(
  relation: Relation,
  owner: Instance,
  value: unknown,
  path: readonly (string | number)[],
  issues: ValidationIssue[],
): Instance | undefined {
  const { to, link } = relation.route;
  // A child of a reverse foreign key points back at its owner.
  const back = link ? undefined : relation.forward;
  if (value instanceof to.model) {
    if (back) assignTarget(value, back, owner, issues);
    return value;
  }
  if (!isRecord(value)) {
    issues.push({
      path,
      message: `must be a ${to.name} or the values for a new one${link ? ', or a key' : ''}`,
    });
    return undefined;
  }
  if (back && (value[back.name] !== undefined || (back.keyField && value[back.keyField] !== undefined))) {
    issues.push({ path: [...path, back.name], message: `is set by ${relation.label}; leave it out` });
    return undefined;
  }
  if (nesting >= MAX_NESTING) {
    issues.push({
      path,
      message: `is nested more than ${MAX_NESTING} deep, or holds itself. Save it in parts`,
    });
    return undefined;
  }
  nesting++;
  try {
    const instance = new to.model(back ? { ...value, [back.name]: owner } : value);
    stateOf(instance).isNested = true;
    return instance;
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    issues.push(...error.issues.map((issue) => ({ ...issue, path: [...path, ...issue.path] })));
    return undefined;
  } finally {
    nesting--;
  }
}

/** Copies into each foreign key the key that its loaded target has now, which may be new since it was assigned. */
export function adoptKeys(
  relations: readonly Relation[],
  instance: Instance,
  issues: ValidationIssue[],
): void {
  for (const relation of relations) {
    const entry = relation.holdsKey ? loadedEntry(instance, relation) : undefined;
    if (!entry?.value) continue;
    const { to, far } = relation.route;
    const parts = currentValues(entry.value as Instance, far);
    if (parts.includes(undefined)) {
      const message = `is a ${to.name} that is not saved. Save it first, or use saveRelated()`;
      issues.push({ path: [relation.name], message });
    } else if (!sameKey(relation, toKey(parts), entry.key) && !storesAlike(instance, relation, parts))
      pointTo(instance, relation, entry.value as Instance);
  }
}

/** Whether a stored key is its target's in another spelling, as 'kim' is for 'Kim' in a `citext` column. */
function storesAlike(instance: Instance, { route }: Relation, parts: readonly unknown[]): boolean {
  const state = stateOf(instance);
  return route.near.every((column, at) => {
    const { name, codec } = column;
    const alike = (value: unknown): unknown => likeness(column, encodeValue(codec, value));
    return (
      matchesSnapshot(codec, instance[name], state.stored(column)) &&
      state.row &&
      alike(instance[name]) === alike(parts[at])
    );
  });
}

/** Refuses a target that was read from another database, where its key means another row. */
export function assertTargetsIn(
  database: ModelRegistry,
  relations: readonly Relation[],
  instance: Instance,
): void {
  if (!findState(instance)?.related) return;
  for (const relation of relations) {
    const target = relation.holdsKey && loadedEntry(instance, relation)?.value;
    if (!target || (findState(target)?.database ?? database) === database) continue;
    throw new QueryDefinitionError(
      `${relation.label} was given an instance of another database. Read it from this one, or give its key.`,
      { model: relation.owner.name, path: relation.name },
    );
  }
}
