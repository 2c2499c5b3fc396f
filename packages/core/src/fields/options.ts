import type { ZodType } from 'zod';

/** What a field was declared with. Which options a kind takes is checked when the model is defined. */
export interface FieldOptions {
  readonly nullable?: boolean;
  readonly default?: unknown;
  readonly serverDefault?: unknown;
  readonly onUpdate?: unknown;
  readonly primaryKey?: boolean;
  readonly unique?: boolean;
  readonly index?: boolean;
  readonly column?: string;
  readonly choices?: readonly unknown[];
  readonly min?: unknown;
  readonly max?: unknown;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: RegExp;
  readonly validate?: ZodType;
  readonly hidden?: boolean;
  readonly readOnly?: boolean;
  readonly sqlType?: string;
  readonly generatedAs?: unknown;
  readonly virtual?: boolean;
  readonly filledByDatabase?: boolean;
  readonly comment?: string;
  /** Of whole numbers. */
  readonly identity?: boolean | 'always';
  /** Of text. */
  readonly collation?: string;
  /** Of `string`. The ORM turns a name into the second form. */
  readonly enum?: string | { readonly schema?: string | undefined; readonly name: string };
  /** Of `id`. */
  readonly type?: 'integer' | 'bigint' | 'uuid';
  /** Of `decimal` and `dateTime`. */
  readonly precision?: number;
  /** Of `decimal`. */
  readonly scale?: number;
  /** Of `dateTime`. */
  readonly withTimezone?: boolean;
  readonly storedAs?: 'iso' | 'sql' | 'seconds' | 'milliseconds';
  /** Of `json` and `custom`. */
  readonly schema?: ZodType;
  /** Of `custom`. */
  readonly toDatabase?: (value: unknown) => unknown;
  readonly fromDatabase?: (text: string) => unknown;
}

/** The kinds of value. `id` and `version` fields hold one of these too. */
export type ValueKind =
  | 'smallInteger'
  | 'integer'
  | 'bigInteger'
  | 'float'
  | 'decimal'
  | 'string'
  | 'text'
  | 'boolean'
  | 'uuid'
  | 'binary'
  | 'dateTime'
  | 'date'
  | 'time'
  | 'json'
  | 'array'
  | 'custom';

export type FieldKind = ValueKind | 'id' | 'version';
