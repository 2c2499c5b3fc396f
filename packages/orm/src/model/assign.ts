import { ValidationError, type ValidationIssue } from '@modelsmith/core';
import { isRecord } from '../arguments.js';
import { QueryDefinitionError } from '../errors.js';
import type { Catalog } from './catalog.js';
import { dropLoaded, loadedEntry, setLoaded } from './loaded.js';
import { type Instance, mappingOf } from './mapping.js';
import { identify, Reference } from './reference.js';
import type { Relation } from './relation.js';
import { sameValue } from './snapshot.js';
import { currentKey, findState } from './state.js';

/** Takes a value given for a relation: instances, references, keys or nested values. */
export function assignRelated(
  relation: Relation,
  owner: Instance,
  value: unknown,
  issues: ValidationIssue[],
): void {
  if (relation.keyField !== undefined) {
    assignForward(relation, owner, value, issues);
    return;
  }
  if (relation.many && !Array.isArray(value)) {
    issues.push({ path: [relation.name], message: 'must be an array of instances or of their values' });
    return;
  }
  const references: object[] = [];
  const children = (relation.many ? (value as unknown[]) : [value]).flatMap((item, at): Instance[] => {
    if (item instanceof Reference && identify(relation.route.to, item)) {
      references.push(item);
      return [];
    }
    const path = relation.many ? [relation.name, at] : [relation.name];
    const child = toInstance(relation, owner, item, path, issues);
    return child ? [child] : [];
  });
  if (!relation.many && children.length + references.length === 0) return;
  setLoaded(owner, relation, relation.many ? children : (children[0] ?? null), true).references = references;
}

function assignForward(relation: Relation, owner: Instance, value: unknown, issues: ValidationIssue[]): void {
  const { to, near } = relation.route;
  if (value instanceof to.model || (isRecord(value) && near.field.valueKind !== 'json')) {
    const parent = toInstance(relation, owner, value, [relation.name], issues);
    if (parent) pointTo(owner, relation, parent);
    return;
  }
  const known = issues.length;
  const key = relatedKey(relation, value, issues);
  if (issues.length > known) return;
  owner[near.name] = key;
  if (key === null) dropLoaded(owner, relation);
}

/** The key for a saved instance, a reference or a key, checked against a foreign key. */
export function relatedKey(relation: Relation, value: unknown, issues: ValidationIssue[]): unknown {
  const { to, near } = relation.route;
  const identified = identify(to, value);
  if (identified && identified.key === undefined) {
    issues.push({ path: [relation.name], message: `is a ${to.name} that is not saved. Save it first` });
    return undefined;
  }
  const faults: ValidationIssue[] = [];
  const key = near.field.check(identified ? identified.key : value, relation.name, faults);
  const isStranger = typeof value === 'object' && value !== null && !identified;
  for (const fault of faults)
    issues.push(isStranger ? { ...fault, message: `must be a ${to.name} or its key` } : fault);
  return key;
}

/** Makes `parent` the loaded target of a foreign key. An unsaved parent's key follows once it has one. */
export function pointTo(child: Instance, relation: Relation, parent: Instance): void {
  child[relation.route.near.name] = keyOf(parent);
  setLoaded(child, relation, parent);
}

// By the instance's own class, which under hotReload may be older than the relation's target.
function keyOf(parent: Instance): unknown {
  return currentKey(mappingOf(parent.constructor), parent)[0];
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
    if (back) pointTo(value, back, owner);
    return value;
  }
  if (!isRecord(value)) {
    issues.push({ path, message: `must be a ${to.name} or the values for a new one` });
    return undefined;
  }
  if (back && (value[back.name] !== undefined || value[back.keyField as string] !== undefined)) {
    issues.push({ path: [...path, back.name], message: `is set by ${relation.label}; leave it out` });
    return undefined;
  }
  try {
    return new to.model(back ? { ...value, [back.name]: owner } : value);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    issues.push(...error.issues.map((issue) => ({ ...issue, path: [...path, ...issue.path] })));
    return undefined;
  }
}

/** Copies into each foreign key the key that its loaded target has now, which may be new since it was assigned. */
export function adoptKeys(
  relations: readonly Relation[],
  instance: Instance,
  issues: ValidationIssue[],
): void {
  for (const relation of relations) {
    const entry = relation.keyField === undefined ? undefined : loadedEntry(instance, relation);
    if (!entry?.value) continue;
    const { to, near } = relation.route;
    const key = keyOf(entry.value as Instance);
    if (key === undefined) {
      const message = `is a ${to.name} that is not saved. Save it first, or use saveRelated()`;
      issues.push({ path: [relation.name], message });
    } else if (!sameValue(near.codec, key, entry.key)) pointTo(instance, relation, entry.value as Instance);
  }
}

/** Refuses a target that was read from another database, where its key means another row. */
export function assertTargetsIn(database: Catalog, relations: readonly Relation[], instance: Instance): void {
  if (!findState(instance)?.related) return;
  for (const relation of relations) {
    const target = relation.keyField && loadedEntry(instance, relation)?.value;
    if (!target || (findState(target)?.database ?? database) === database) continue;
    throw new QueryDefinitionError(
      `${relation.label} was given an instance of another database. Read it from this one, or give its key.`,
    );
  }
}
