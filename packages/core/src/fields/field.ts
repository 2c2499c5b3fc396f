import * as z from 'zod';
import { argumentError, type ValidationIssue } from '../errors.js';
import { copyData } from './copy-data.js';
import { type Direction, furtherKeywords, keywordsOf, limitsInWords } from './json-schema.js';
import type { FieldKind, FieldOptions, ValueKind } from './options.js';
import { overflows, screenFor } from './screen.js';
import { serialize } from './serialize.js';
import { isDate } from './time-types.js';
import { showValue, type ValueType } from './value-type.js';
import { valueTypeOf } from './value-types.js';
import { compile, parseField, TOO_LARGE, toIssues } from './zod-bridge.js';

const ID_KINDS = { integer: 'integer', bigint: 'bigInteger', uuid: 'uuid' } as const;
// Compiling pays only for a field in real use, and not for the few checks that its definition makes.
const CHECKS_BEFORE_COMPILING = 32;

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
  #checks = 0;
  #operand: z.ZodType | undefined;

  /** With a function for `kind`, it holds the same values as the field that the function gives later. */
  constructor(kind: FieldKind | (() => Field), options: FieldOptions = {}, element?: Field) {
    this.#kind = kind;
    if (typeof options !== 'object' || options === null) {
      throw argumentError(
        'A field takes its options as an object, such as field.string({ maxLength: 100 }).',
      );
    }
    const choices = Array.isArray(options.choices) && { choices: Object.freeze([...options.choices]) };
    this.options = Object.freeze({ ...options, ...choices });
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

  /** Whether it declares itself the primary key, as an `id` does. A model may list its key instead. */
  get marksKey(): boolean {
    return this.#kind === 'id' || this.options.primaryKey === true;
  }

  /** Whether it stays undefined until the database gives it a value. */
  get filledByDatabase(): boolean {
    const { serverDefault, generatedAs, filledByDatabase, identity } = this.options;
    return (
      this.#kind === 'id' ||
      serverDefault !== undefined ||
      Boolean(generatedAs || filledByDatabase || identity)
    );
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
    this.#operand ??= compile(z.preprocess((input) => this.#readOperand(input, coerce, json), bare));
    return this.#operand;
  }

  /** The schema that turns a request's form of the value into the value. */
  get inputSchema(): z.ZodType {
    const { coerce = (input: unknown): unknown => input, json } = this.#valueType;
    const schema = json
      ? this.#documented(json.schema, 'input')
          .transform((form) => json.read(form as never))
          .pipe(this.schema)
      : this.#documented(this.schema, 'input');
    const isText = this.valueKind === 'string' || this.valueKind === 'text' || this.valueKind === 'json';
    // A form sends an empty box, and a menu with nothing chosen, as ''.
    const isBlankNull = this.nullable && !(isText && (this.options.choices?.includes('') ?? true));
    const read = (input: unknown, context: z.RefinementCtx): unknown => {
      if (overflows(schema, input)) context.addIssue(TOO_LARGE);
      return input === '' && isBlankNull ? null : coerce(input);
    };
    return z.preprocess(read, this.nullable ? schema.nullable() : schema);
  }

  /** The schema of what `toJSON()` writes. */
  get outputSchema(): z.ZodType {
    const { json, limited } = this.#valueType;
    const schema = this.#documented(json?.output ?? json?.schema ?? this.#withChoices(limited), 'output');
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

  /** Returns the value as it will be stored, or adds to `issues` under `name`. `model` is for errors. */
  check(value: unknown, name: string, issues: ValidationIssue[], model?: string): unknown {
    if (value === null && this.nullable) return value;
    if (value === null || value === undefined) {
      const absent = this.nullable ? 'must not be undefined; use null' : 'is required';
      issues.push({ path: [name], message: value === null ? 'must not be null' : absent });
      return value;
    }
    if (!this.#compiled && ++this.#checks > CHECKS_BEFORE_COMPILING) this.#compiled = compile(this.schema);
    const result = parseField(this.#compiled ?? this.schema, value, name, model);
    if (result.success) return result.data;
    issues.push(...toIssues(result.error, [name]));
    return value;
  }

  /** The value as `toJSON()` writes it. */
  toJson(value: unknown): unknown {
    const { json } = this.#valueType;
    if (json && value !== null) return json.write(value as never);
    // A copy, so that changing the result leaves the instance alone.
    return serialize(value);
  }

  get #valueType(): ValueType {
    this.#type ??= valueTypeOf(this.valueKind, this.source.options, this.source.element);
    return this.#type;
  }

  #buildSchema(): z.ZodType {
    const { limited } = this.#valueType;
    const { validate } = this.options;
    const schema = this.#withChoices(limited);
    if (!validate) return schema;
    const hasParts = ['json', 'array', 'custom'].includes(this.valueKind);
    // Checked again after the user's schema, whose transform could give what the column cannot hold.
    return (hasParts ? schema.pipe(screenFor(validate)) : schema).pipe(validate).pipe(schema);
  }

  /** The choices in the form that a column returns them. */
  get #choices(): unknown[] | undefined {
    const { limited } = this.#valueType;
    return this.options.choices?.map((choice) => limited.safeParse(choice).data ?? choice);
  }

  #withChoices(schema: z.ZodType): z.ZodType {
    const choices = this.#choices;
    if (!choices) return schema;
    const identity = this.source.options.toDatabase ?? timeOrSelf;
    const listed = choices.map((choice) => (typeof choice === 'string' ? `'${choice}'` : showValue(choice)));
    const allowed = new Set(choices.map((choice) => identity(choice)));
    return schema.refine((value) => allowed.has(identity(value)), {
      error: `must be one of ${listed.join(', ')}`,
      when: ({ issues }) => issues.length === 0,
    });
  }

  /** Makes `z.toJSONSchema` show all that it can of the field's limits, and never throw on a user's schema. */
  #documented(schema: z.ZodType, io: Direction): z.ZodType {
    const { options, valueKind } = this.source;
    const { validate } = this.options;
    const shown = options.schema ? z.unknown().meta(keywordsOf(options.schema, io)) : schema;
    const isNumber = valueKind === 'smallInteger' || valueKind === 'integer' || valueKind === 'float';
    const keywords = {
      ...(!isNumber && limitsInWords(options, valueKind === 'binary')),
      // Where the value travels in another form, the user's schema does not describe that form.
      ...(validate && !this.#valueType.json && furtherKeywords(shown, validate, io)),
      ...(this.options.choices && { enum: this.#choices?.map((choice) => this.toJson(choice)) }),
    };
    const described = shown.meta({ ...shown.meta(), ...keywords });
    return options.schema && io === 'input' ? described.pipe(schema) : described;
  }

  #readOperand(input: unknown, coerce: (input: unknown) => unknown, json: ValueType['json']): unknown {
    if (typeof input === 'object' || typeof input === 'bigint') return input;
    const form = coerce(input);
    return json?.schema.safeParse(form).success ? json.read(form as never) : json ? input : form;
  }
}

function timeOrSelf(value: unknown): unknown {
  return isDate(value) ? value.getTime() : value;
}
