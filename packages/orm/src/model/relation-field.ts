import { suggestName } from '@modelsmith/core';

export type DeclaredKind = 'foreignKey' | 'oneToOne' | 'manyToMany';

export const ON_DELETE = {
  restrict: 'restrict',
  cascade: 'cascade',
  setNull: 'set null',
  noAction: 'no action',
} as const;

interface RelationOptions {
  readonly relatedName?: string | false;
  readonly onDelete?: keyof typeof ON_DELETE;
  readonly nullable?: boolean;
  readonly column?: string;
  readonly primaryKey?: boolean;
  readonly index?: boolean;
  readonly hidden?: boolean;
  readonly readOnly?: boolean;
  readonly default?: unknown;
  readonly to?: string | readonly string[];
  readonly fields?: readonly string[];
  readonly through?: unknown;
  readonly throughFields?: readonly [string, string];
}

/** The options of a foreign key that its plain key field takes over. */
export const KEY_OPTIONS = ['nullable', 'column', 'primaryKey', 'index', 'hidden', 'readOnly', 'default'];
const COMPOSITE = ['relatedName', 'onDelete', 'to', 'fields', 'index'];
const TO_ONE = [...new Set([...COMPOSITE, ...KEY_OPTIONS])];
const TO_MANY = ['relatedName', 'through', 'throughFields'];

/** A relation as it was declared. Each model that has it, by inheritance too, makes its own Relation of it. */
export class RelationField {
  readonly options: RelationOptions;

  constructor(
    readonly kind: DeclaredKind,
    readonly target: unknown,
    options: RelationOptions = {},
  ) {
    this.options = Object.freeze({ ...options });
    Object.freeze(this);
  }

  /** What is wrong with the declaration, as sentences that follow its name. */
  faults(): string[] {
    const { options } = this;
    const allowed = this.kind === 'manyToMany' ? TO_MANY : TO_ONE;
    const faults = Object.keys(options)
      .filter((option) => !allowed.includes(option))
      .map((option) => `has no option '${option}'. ${suggestName(option, allowed)}`);
    if (this.kind !== 'manyToMany') faults.push(...keyFaults(options));
    const { onDelete, relatedName, throughFields } = options;
    if (onDelete !== undefined && !Object.hasOwn(ON_DELETE, onDelete)) {
      faults.push(
        `cannot have onDelete '${onDelete}'. ${suggestName(String(onDelete), Object.keys(ON_DELETE))}`,
      );
    }
    if (onDelete === 'setNull' && !options.nullable && !options.fields)
      faults.push("needs nullable: true for onDelete 'setNull'.");
    if (relatedName !== undefined && relatedName !== false && !isPathName(relatedName)) {
      faults.push("needs 'relatedName' to be false, or a name with no '__' and no '_' at its end.");
    }
    if (throughFields !== undefined && !(Array.isArray(throughFields) && throughFields.length === 2)) {
      faults.push("needs 'throughFields' to name the link model's two foreign keys, the owner's first.");
    }
    if (throughFields !== undefined && options.through === undefined)
      faults.push("needs a 'through' model for its 'throughFields'.");
    return faults;
  }
}

function keyFaults(options: RelationOptions): string[] {
  const { fields, to } = options;
  if (fields === undefined) {
    if (to === undefined || typeof to === 'string') return [];
    return [
      "needs 'to' to name one field of its target. For a key of several, list its own in 'fields' too.",
    ];
  }
  const isNames = (names: unknown): names is string[] =>
    Array.isArray(names) &&
    names.length > 0 &&
    new Set(names).size === names.length &&
    names.every((name) => typeof name === 'string');
  if (!isNames(fields)) return ["needs 'fields' to list fields of its own model, once each."];
  if (to !== undefined && !(isNames(to) && to.length === fields.length))
    return ["needs 'to' to list one field of its target for each of its 'fields'."];
  return KEY_OPTIONS.filter((option) => option in options && !COMPOSITE.includes(option)).map(
    (option) => `cannot have '${option}' with 'fields'. Give it to those fields.`,
  );
}

export function isPathName(name: unknown): boolean {
  return typeof name === 'string' && name !== '' && !/__|_$|^-/.test(name);
}

function builder(kind: DeclaredKind): (target: unknown, options?: RelationOptions) => RelationField {
  return (target, options) => new RelationField(kind, target, options);
}

export const relationBuilders = {
  foreignKey: builder('foreignKey'),
  oneToOne: builder('oneToOne'),
  manyToMany: builder('manyToMany'),
};
