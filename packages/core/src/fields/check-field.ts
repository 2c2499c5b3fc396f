import { ModelDefinitionError, type ValidationIssue } from '../errors.js';
import { suggestName } from '../near-match.js';
import { Field } from './field.js';
import type { FieldKind, FieldOptions } from './options.js';
import { isDate } from './time-types.js';
import { ASYNC_SCHEMA, isZodSchema } from './zod-bridge.js';

type Option = keyof FieldOptions;

const STORED: Option[] = ['column', 'hidden', 'readOnly', 'sqlType', 'comment'];
const FLAGS: Option[] = ['nullable', 'primaryKey', 'unique', 'index'];
/** The options that give a field a value, where a write gives it none. */
const SUPPLIERS: Option[] = ['default', 'serverDefault', 'onUpdate', 'filledByDatabase'];
const COMMON: Option[] = [...STORED, ...FLAGS, ...SUPPLIERS, 'generatedAs', 'virtual', 'validate'];
const SCALAR: Option[] = [...COMMON, 'choices'];
const ORDERED: Option[] = [...SCALAR, 'min', 'max'];
const WHOLE: Option[] = [...ORDERED, 'identity'];
const SIZED: Option[] = ['minLength', 'maxLength'];
// The options of a column, which an item of an array does not have.
const NOT_FOR_ITEMS: Option[] = [...COMMON, 'identity' as const, 'collation' as const].filter(
  (option) => !['nullable', 'validate', 'sqlType'].includes(option),
);
const MAX_VARCHAR = 10_485_760;

const OPTIONS: Record<FieldKind, readonly Option[]> = {
  id: [...STORED, 'type', 'primaryKey', 'identity'],
  version: STORED,
  smallInteger: WHOLE,
  integer: WHOLE,
  bigInteger: WHOLE,
  float: ORDERED,
  decimal: [...ORDERED, 'precision', 'scale'],
  string: [...SCALAR, ...SIZED, 'pattern', 'collation', 'enum'],
  text: [...SCALAR, ...SIZED, 'pattern', 'collation'],
  boolean: SCALAR,
  uuid: SCALAR,
  binary: [...COMMON, ...SIZED],
  dateTime: [...ORDERED, 'withTimezone', 'precision', 'storedAs'],
  date: ORDERED,
  time: ORDERED,
  json: [...COMMON, 'schema'],
  array: [...COMMON, ...SIZED, 'collation'],
  custom: [...SCALAR, 'collation', 'schema', 'toDatabase', 'fromDatabase'],
};

type Expectation = readonly [description: string, holds: (value: unknown) => boolean];

const whole = (least: number, most: number): Expectation => [
  `a whole number from ${least} to ${most}`,
  (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
];
const FLAG: Expectation = ['true or false', (value) => typeof value === 'boolean'];
const NAME: Expectation = [
  'a string that is not empty',
  (value) => typeof value === 'string' && value !== '',
];
const FUNCTION: Expectation = ['a function', (value) => typeof value === 'function'];
const SCHEMA: Expectation = ['a zod 4 schema', isZodSchema];

const EXPECTED: Partial<Record<Option, Expectation>> = {
  ...Object.fromEntries(
    [...FLAGS, 'hidden', 'readOnly', 'withTimezone', 'filledByDatabase', 'virtual'].map((option) => [
      option,
      FLAG,
    ]),
  ),
  storedAs: [
    "'iso', 'sql', 'seconds' or 'milliseconds'",
    (value) => ['iso', 'sql', 'seconds', 'milliseconds'].includes(value as string),
  ],
  column: NAME,
  sqlType: NAME,
  comment: NAME,
  collation: NAME,
  enum: [
    'a name, or { schema, name }',
    (value) => NAME[1](typeof value === 'object' ? Object(value).name : value),
  ],
  identity: ["true or 'always'", (value) => typeof value === 'boolean' || value === 'always'],
  generatedAs: [
    'a fragment, such as sql`price * quantity`',
    (value) => typeof value === 'object' && value !== null,
  ],
  toDatabase: FUNCTION,
  fromDatabase: FUNCTION,
  schema: SCHEMA,
  validate: SCHEMA,
  minLength: whole(0, 2 ** 30),
  maxLength: whole(1, 2 ** 30),
  precision: whole(1, 1000),
  scale: whole(0, 1000),
  pattern: ['a RegExp', (value) => Object.prototype.toString.call(value) === '[object RegExp]'],
  choices: ['an array that is not empty', (value) => Array.isArray(value) && value.length > 0],
  type: ["'integer', 'bigint' or 'uuid'", (value) => ['integer', 'bigint', 'uuid'].includes(value as string)],
};

/** What is wrong with a field's declaration, as sentences that follow its name. */
export function fieldFaults(field: Field): string[] {
  const faults = optionFaults(field);
  if (faults.length === 0) faults.push(...conflictFaults(field));
  if (faults.length > 0 || field.isReference) return faults;
  faults.push(...kindFaults(field), ...boundFaults(field));
  return faults.length > 0 ? faults : valueFaults(field);
}

function optionFaults(field: Field): string[] {
  const allowed: readonly string[] = field.isReference ? [...COMMON, 'collation'] : OPTIONS[field.kind];
  return Object.entries(field.options).flatMap(([option, value]) => {
    if (value === undefined) return [];
    if (!allowed.includes(option)) return `has no option '${option}'. ${suggestName(option, allowed)}`;
    const [description, holds] =
      (option === 'precision' && field.kind === 'dateTime' ? whole(0, 6) : EXPECTED[option as Option]) ?? [];
    return holds?.(value) === false ? `needs '${option}' to be ${description}.` : [];
  });
}

/** Options that are sound one by one, and contradict each other. */
function conflictFaults({ options }: Field): string[] {
  const given = (option: Option): boolean =>
    options[option] !== undefined && (option !== 'filledByDatabase' || options[option] === true);
  const conflicts = (option: Option, others: Option[]): string[] =>
    options[option]
      ? others.filter(given).map((other) => `cannot have both '${option}' and '${other}'. Remove one.`)
      : [];
  return [
    ...conflicts('generatedAs', [...SUPPLIERS, 'identity']),
    ...conflicts('identity', ['default', 'serverDefault']),
    ...conflicts('enum', ['sqlType', 'collation']),
    ...(options.identity && options.nullable ? ["cannot be nullable, since it has 'identity'."] : []),
    ...(options.identity && options.type === 'uuid' ? ["cannot have 'identity', since it is a UUID."] : []),
    ...(options.virtual && !options.generatedAs ? ["needs 'generatedAs' to be 'virtual'."] : []),
    ...(options.enum && !options.choices ? ["needs 'choices', which are the labels of its 'enum'."] : []),
  ];
}

function kindFaults({ kind, options, element }: Field): string[] {
  if (kind === 'array') {
    if (!(element instanceof Field)) return ['needs a field for its items: field.array(field.text()).'];
    if (element.kind === 'array' || element.generated) {
      return [`cannot hold ${element.kind} fields. Use field.json() for nested lists.`];
    }
    const misplaced = NOT_FOR_ITEMS.filter((option) => element.options[option] !== undefined);
    return [
      ...misplaced.map((option) => `has '${option}' on its items. Give it to field.array() instead.`),
      ...fieldFaults(element),
    ];
  }
  if (kind === 'string' && (options.maxLength ?? 0) > MAX_VARCHAR) {
    return [`has a 'maxLength' above ${MAX_VARCHAR}, the most for a string. Use field.text().`];
  }
  if (kind === 'custom') {
    const missing = (['sqlType', 'schema', 'toDatabase', 'fromDatabase'] as const).filter(
      (key) => !options[key],
    );
    return missing.map((option) => `needs the option '${option}'.`);
  }
  if (options.scale !== undefined && options.scale > (options.precision ?? -1)) {
    return ["needs a 'precision' that is at least its 'scale'."];
  }
  return [];
}

const unlimitedFields = new Map<FieldKind, Field>();

function unlimited(kind: FieldKind): Field {
  if (!unlimitedFields.has(kind)) unlimitedFields.set(kind, new Field(kind));
  return unlimitedFields.get(kind) as Field;
}

function boundFaults(field: Field): string[] {
  const { min, max, minLength = 0, maxLength = Infinity } = field.options;
  if (minLength > maxLength) return ["has a 'minLength' above its 'maxLength'."];
  if (min === undefined && max === undefined) return [];
  const bare = unlimited(field.kind).operandSchema;
  const fits = (bound: unknown): boolean =>
    bound === undefined || (bare.safeParse(bound).success && (field.kind !== 'dateTime' || isDate(bound)));
  if (!fits(min) || !fits(max)) return [`needs 'min' and 'max' to be ${field.kind} values.`];
  if (min === undefined || max === undefined) return [];
  const floored = new Field(field.kind, { min }).schema;
  return floored.safeParse(bare.parse(max)).success ? [] : ["has a 'min' above its 'max'."];
}

/** Constant values are checked now. A function's result is checked each time it is used. */
function valueFaults(field: Field): string[] {
  const { choices, serverDefault } = field.options;
  const issues: ValidationIssue[] = [];
  try {
    const unrestricted = choices && field.with({ choices: undefined });
    for (const choice of choices ?? []) unrestricted?.check(choice, 'choices', issues);
    // A default is checked against the choices, which must be sound for that.
    for (const option of issues.length === 0 ? (['default', 'onUpdate'] as const) : []) {
      const value = field.options[option];
      if (value !== undefined && typeof value !== 'function') field.check(value, option, issues);
    }
    if (serverDefault !== undefined && !isSqlFragment(serverDefault)) {
      field.check(serverDefault, 'serverDefault', issues);
    }
  } catch (error) {
    if (error instanceof ModelDefinitionError) return [ASYNC_SCHEMA];
    throw error;
  }
  return issues.map(({ path: [option], message }) =>
    option === 'choices'
      ? `has wrong 'choices': each ${message}.`
      : `has a wrong '${option}': it ${message}.`,
  );
}

function isSqlFragment(value: unknown): boolean {
  return typeof value === 'object' && value !== null && 'getSQL' in value;
}
