import type { Constructor } from '../class/plugin.js';
import type { ValidationIssue } from '../errors.js';
import type { Field } from '../fields/field.js';

/** An instance, as code that knows its fields only by name sees it. */
export type Values = Record<string, unknown>;

/** A link to other models, which a plugin supplies. Core uses it for `new`, `parse` and `toJSON`. */
export interface Association {
  readonly name: string;
  /** The field that holds the related key, and for which the relation can stand in. */
  readonly keyField: string | undefined;
  /** All the fields that hold the related key, where they are not just `keyField`. */
  readonly keyFields?: readonly string[];
  readonly target: Constructor;
  /** Takes what `new Model()` was given under this name. */
  assign(instance: object, value: unknown, issues: ValidationIssue[]): void;
  /** What has been loaded, or undefined if nothing has. */
  loaded(instance: object): object | readonly object[] | null | undefined;
}

/** The frozen description of a model. Plugins add entries through `draft.meta`. */
export interface ModelMeta {
  readonly name: string;
  readonly abstract: boolean;
  readonly fields: Readonly<Record<string, Field>>;
  /** The only part that grows, as reverse sides arrive. */
  readonly relations: Readonly<Record<string, Association>>;
  readonly primaryKey: readonly string[];
  /** The names of the computed values. */
  readonly computed: readonly string[];
  /** From a plugin: the names of further properties of one instance, which `toJSON` writes too. */
  readonly annotationsOf?: (instance: object) => readonly string[] | undefined;
  /**
   * From a plugin: for a field that it fills, what a new instance gets in place of a default. If that is
   * undefined, the field stays so until the instance is stored.
   */
  readonly suppliedValues?: Readonly<Record<string, (instance: object) => unknown>>;
  /** From a plugin: hears of each new instance, with the values that its constructor was given. */
  readonly onConstructed?: (instance: object, given: Values) => void;
  /** Runs the checks across fields, and returns what they found. Undefined if the model has none. */
  readonly validate: ((instance: object) => ValidationIssue[]) | undefined;
}

/** The relation of this name. The name may come from a request, so inherited keys do not count. */
export function relationOf({ relations }: ModelMeta, name: string): Association | undefined {
  return Object.hasOwn(relations, name) ? relations[name] : undefined;
}

export function keyFieldsOf(relation: Association | undefined): readonly string[] {
  return relation?.keyFields ?? (relation?.keyField === undefined ? [] : [relation.keyField]);
}

const metas = new WeakMap<object, ModelMeta>();

export function recordMeta(model: Constructor, meta: ModelMeta): void {
  metas.set(model, meta);
}

export function isModel(value: unknown): value is Constructor {
  return typeof value === 'function' && metas.has(value);
}

export function metaOf(model: object): ModelMeta {
  return metas.get(model) as ModelMeta;
}
