import * as z from 'zod';
import type { ValidationIssue } from '../errors.js';
import { copyData } from './copy-data.js';
import type { FieldKind, FieldOptions, ValueKind } from './options.js';
import { isDate } from './time-types.js';
import type { ValueType } from './value-type.js';
import { VALUE_TYPES } from './value-types.js';

const ID_KINDS = { integer: 'integer', bigint: 'bigInteger', uuid: 'uuid' } as const;

/** Describes one value of a model. Its schemas are built when first used, which keeps start-up short. */
export class Field {
  readonly options: FieldOptions;
  readonly nullable: boolean;
  /** The field of an array's items. */
  readonly element: Field | undefined;
  readonly #kind: FieldKind | (() => Field);
  #type: ValueType | undefined;
  #schema: z.ZodType | undefined;
  #compiled: z.ZodType | undefined;
  #operand: z.ZodType | undefined;

  /** With a function for `kind`, it holds the same values as the field that the function gives later. */
  constructor(kind: FieldKind | (() => Field), options: FieldOptions = {}, element?: Field) {
    this.#kind = kind;
    this.options = Object.freeze({ ...options });
    this.nullable = options.nullable === true;
    this.element = element;
    // An own property where it is known, so that it is logged and compared.
    if (typeof kind === 'string') Object.defineProperty(this, 'kind', { value: kind, enumerable: true });
    Object.freeze(this);
  }

  get kind(): FieldKind {
    return this.source.valueKind;
  }

  /** The kind of its values: that of an `id` or `version` is an integer's or a UUID's. */
  get valueKind(): ValueKind {
    const { kind, options } = this.source;
    if (kind === 'id') return ID_KINDS[options.type ?? 'integer'];
    return kind === 'version' ? 'integer' : kind;
  }

  /** The field whose type this one has: itself, or the key that it refers to. */
  get source(): Field {
    return typeof this.#kind === 'function' ? this.#kind().source : this;
  }

  /** Whether it takes its type from another field, which may not be defined yet. */
  get isReference(): boolean {
    return typeof this.#kind === 'function';
  }

  /** Whether it is an `id` or a `version`, which no request sets. */
  get generated(): boolean {
    return this.#kind === 'id' || this.#kind === 'version';
  }

  /** Whether it stays undefined until the database gives it a value. */
  get filledByDatabase(): boolean {
    return this.#kind === 'id' || this.options.serverDefault !== undefined;
  }

  get column(): string | undefined {
    return this.options.column;
  }

  /** The zod schema of a value that is not null. */
  get schema(): z.ZodType {
    this.#schema ??= this.#buildSchema();
    return this.#schema;
  }

  /** The schema of what it can be compared with: any value of its kind, or a text form of one. */
  get operandSchema(): z.ZodType {
    const { bare, coerce, json } = this.#valueType;
    if (!coerce || this.element) return bare;
    this.#operand ??= z.compile(z.preprocess((input) => this.#readOperand(input, coerce, json), bare));
    return this.#operand;
  }

  /** The schema that turns a request's form of the value into the value. */
  get inputSchema(): z.ZodType {
    const { coerce = (input: unknown): unknown => input, json } = this.#valueType;
    const schema = json
      ? json.schema.transform((form) => json.read(form as never)).pipe(this.schema)
      : this.#documented(this.schema, 'input');
    const isText = this.valueKind === 'string' || this.valueKind === 'text' || this.valueKind === 'json';
    // A form sends an empty box as ''.
    const read = (input: unknown): unknown =>
      input === '' && this.nullable && !isText ? null : coerce(input);
    return z.preprocess(read, this.nullable ? schema.nullable() : schema);
  }

  /** The schema of what `toJSON()` writes. */
  get outputSchema(): z.ZodType {
    const { json, limited } = this.#valueType;
    const schema = json?.output ?? json?.schema ?? this.#documented(this.#withChoices(limited), 'output');
    return this.nullable ? schema.nullable() : schema;
  }

  /** A copy with more options. */
  with(options: FieldOptions): Field {
    return new Field(this.#kind, { ...this.options, ...options }, this.element);
  }

  /** The value for an instance that was given none. Undefined if there is none to give. */
  initialValue(): unknown {
    const initial = this.options.default;
    if (typeof initial === 'function') return initial();
    // Instances must not share an object that one of them may change.
    if (initial !== undefined) return copyData(initial);
    if (this.#kind === 'version') return 1;
    return this.nullable && !this.filledByDatabase ? null : undefined;
  }

  /** Returns the value as it will be stored, or adds to `issues` under `name`. */
  check(value: unknown, name: string, issues: ValidationIssue[]): unknown {
    if (value === null && this.nullable) return value;
    if (value === null || value === undefined) {
      const absent = this.nullable ? 'must not be undefined; use null' : 'is required';
      issues.push({ path: [name], message: value === null ? 'must not be null' : absent });
      return value;
    }
    this.#compiled ??= z.compile(this.schema);
    const result = this.#compiled.safeParse(value);
    if (result.success) return result.data;
    issues.push(...toIssues(result.error, [name]));
    return value;
  }

  /** The value as `toJSON()` writes it. */
  toJson(value: unknown): unknown {
    const { json } = this.#valueType;
    return json && value !== null ? json.write(value as never) : value;
  }

  get #valueType(): ValueType {
    this.#type ??= VALUE_TYPES[this.valueKind](this.source.options, this.source.element);
    return this.#type;
  }

  #buildSchema(): z.ZodType {
    const { limited } = this.#valueType;
    const { validate } = this.options;
    const schema = this.#withChoices(limited);
    // Checked again after the user's schema, whose transform could give what the column cannot hold.
    return validate ? schema.pipe(validate).pipe(limited) : schema;
  }

  #withChoices(schema: z.ZodType): z.ZodType {
    const choices = this.options.choices?.map((choice) => schema.safeParse(choice).data ?? choice);
    if (!choices) return schema;
    const listed = choices.map((choice) => (typeof choice === 'string' ? `'${choice}'` : String(choice)));
    const allowed = new Set(choices.map(identity));
    return schema
      .refine((value) => allowed.has(identity(value)), `must be one of ${listed.join(', ')}`)
      .meta({ enum: choices.map((choice) => this.toJson(choice)) });
  }

  /** Wraps a user's schema so that `z.toJSONSchema` shows what it can of it, and never throws. */
  #documented(schema: z.ZodType, io: 'input' | 'output'): z.ZodType {
    const own = this.source.options.schema;
    if (!own) return schema;
    const { $schema, ...described } = z.toJSONSchema(own, { io, unrepresentable: 'any' });
    // A recursive schema refers to the root of its own document, which is not the root here.
    const shown = z.unknown().meta(JSON.stringify(described).includes('"$ref"') ? {} : described);
    return io === 'input' ? shown.pipe(schema) : shown;
  }

  #readOperand(input: unknown, coerce: (input: unknown) => unknown, json: ValueType['json']): unknown {
    if (typeof input === 'object' || typeof input === 'bigint') return input;
    const form = coerce(input);
    return json?.schema.safeParse(form).success ? json.read(form as never) : json ? input : form;
  }
}

/** Zod's issues as ours. */
export function toIssues(error: z.ZodError, prefix: readonly string[]): ValidationIssue[] {
  return error.issues.map(({ path, message }) => ({
    path: [...prefix, ...path.map((step) => (typeof step === 'number' ? step : String(step)))],
    message,
  }));
}

function identity(value: unknown): unknown {
  return isDate(value) ? value.getTime() : value;
}
