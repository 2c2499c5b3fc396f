import { suggestName } from '@modelsmith/core';
import { type Deferrable, deferrableFaults } from './deferrable.js';
import { identifierFault } from './naming.js';

export type DeclaredKind = 'foreignKey' | 'oneToOne' | 'manyToMany';

export const KEY_ACTIONS = {
  restrict: 'restrict',
  cascade: 'cascade',
  setNull: 'set null',
  setDefault: 'set default',
  noAction: 'no action',
} as const;

interface RelationOptions {
  readonly relatedName?: string | false;
  readonly onDelete?: keyof typeof KEY_ACTIONS;
  readonly nullable?: boolean;
  readonly column?: string;
  readonly primaryKey?: boolean;
  readonly index?: boolean;
  readonly hidden?: boolean;
  readonly readOnly?: boolean;
  readonly default?: unknown;
  readonly serverDefault?: unknown;
  readonly filledByDatabase?: boolean;
  readonly sqlType?: string;
  readonly collation?: string;
  readonly comment?: string;
  readonly onKeyUpdate?: keyof typeof KEY_ACTIONS;
  readonly deferrable?: Deferrable;
  readonly constraintName?: string;
  readonly match?: 'full';
  readonly validated?: boolean;
  readonly unique?: false;
  readonly to?: string | readonly string[];
  readonly fields?: readonly string[];
  readonly through?: unknown;
  readonly throughFields?: readonly [string, string];
}

/** The options of a foreign key that its plain key field takes over. */
export const KEY_OPTIONS = [
  'nullable',
  'column',
  'primaryKey',
  'index',
  'hidden',
  'readOnly',
  'default',
  'serverDefault',
  'filledByDatabase',
  'sqlType',
  'collation',
  'comment',
];
const CLAUSES = ['onDelete', 'onKeyUpdate', 'deferrable', 'constraintName', 'match', 'validated'];
const COMPOSITE = ['relatedName', 'to', 'fields', 'index', ...CLAUSES];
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
    const allowed =
      this.kind === 'manyToMany' ? TO_MANY : this.kind === 'oneToOne' ? [...TO_ONE, 'unique'] : TO_ONE;
    const faults = Object.keys(options)
      .filter((option) => !allowed.includes(option))
      .map((option) => `has no option '${option}'. ${suggestName(option, allowed)}`);
    if (this.kind !== 'manyToMany') faults.push(...keyFaults(options), ...clauseFaults(options));
    const { relatedName, throughFields } = options;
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

function clauseFaults(options: RelationOptions): string[] {
  const { nullable, fields, serverDefault, constraintName, match } = options;
  const faults = (['onDelete', 'onKeyUpdate'] as const).flatMap((event) => {
    const action = options[event];
    if (action !== undefined && !Object.hasOwn(KEY_ACTIONS, action)) {
      return `cannot have ${event} '${action}'. ${suggestName(String(action), Object.keys(KEY_ACTIONS))}`;
    }
    if (nullable || fields) return [];
    if (action === 'setNull') return `needs nullable: true for ${event} 'setNull'.`;
    return action === 'setDefault' && serverDefault === undefined
      ? `needs a 'serverDefault' for ${event} 'setDefault'.`
      : [];
  });
  const nameFault = constraintName !== undefined && identifierFault(constraintName);
  if (nameFault) faults.push(`has a wrong 'constraintName': it ${nameFault}`);
  if (match !== undefined && match !== 'full') faults.push("needs 'match' to be 'full', or left out.");
  return [...faults, ...deferrableFaults(options.deferrable)];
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
