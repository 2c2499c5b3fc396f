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
  /** Of `id`. */
  readonly type?: 'integer' | 'bigint' | 'uuid';
  /** Of `decimal`. */
  readonly precision?: number;
  readonly scale?: number;
  /** Of `dateTime`. */
  readonly withTimezone?: boolean;
  /** Of `json` and `custom`. */
  readonly schema?: ZodType;
  /** Of `custom`. */
  readonly sqlType?: string;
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
