import type { ZodObject, ZodOptional, ZodType } from 'zod';
import type { Flagged, ValueOf } from './field.js';
import type { Serialized } from './json.js';
import type { Flatten } from './objects.js';

/** One property for each field. */
export type Values<Fields> = { -readonly [K in keyof Fields]: ValueOf<Fields[K]> };

/** The values of a new instance. */
export type NewValues<Fields> = Flatten<
  Omit<Values<Fields>, Flagged<Fields, 'optional'>> &
    Partial<Pick<Values<Fields>, Flagged<Fields, 'optional'>>>
>;

/** The fields that a request may set. */
type Writable<Fields> = Omit<Fields, Flagged<Fields, 'readOnly'>>;

/** The fields as `toJSON()` writes them. */
export type JsonValues<Fields> = {
  -readonly [K in keyof Fields as Exclude<K, Flagged<Fields, 'hidden'>>]: Serialized<ValueOf<Fields[K]>>;
};

/** The fields that differ from their stored values. */
export type Changes<Fields> = Fields extends unknown
  ? { [K in keyof Fields]?: { from: ValueOf<Fields[K]> | undefined; to: ValueOf<Fields[K]> } }
  : never;

/**
 * A last argument that may be left out if it requires nothing. A rest parameter would do the same, but the
 * compiler resolves that of a constructor early, to see whether the class is a mixin.
 */
// biome-ignore lint/suspicious/noConfusingVoidType: `void` is what makes the parameter optional.
export type Argument<T> = Record<never, never> extends T ? T | void : T;

/** The type of `Model.parse`. */
export interface Parse<in out Fields> {
  /**
   * Turns request data, as JSON and HTML forms carry it, into values for `create`. Unknown keys, generated
   * keys and `readOnly` fields are refused with a `ValidationError`.
   * @example
   * await Book.objects.create(Book.parse({ title: 'Tides', year: '2020', authorId: '1' }));
   */
  (input: unknown, options?: { readonly partial?: false }): NewValues<Writable<Fields>>;
  /**
   * Turns request data into values for `update`: any field may be missing, and no default is filled in.
   * @example
   * await book.update(Book.parse({ year: '2021' }, { partial: true }));
   */
  (input: unknown, options: { readonly partial: boolean }): Flatten<Partial<Values<Writable<Fields>>>>;
}

/** A schema for each property, so that `extend`, `pick` and `shape` keep their types. */
type PropertySchemas<T> = {
  [K in keyof T]-?: Record<never, never> extends Pick<T, K>
    ? ZodOptional<ZodType<Required<T>[K]>>
    : ZodType<T[K]>;
};

/** The type of `Model.schemas`. */
export interface Schemas<in out Fields, in out Json> {
  /** What a request to create an instance carries. */
  readonly create: ZodObject<PropertySchemas<NewValues<Writable<Fields>>>>;
  /** What a request to change an instance carries. */
  readonly update: ZodObject<PropertySchemas<Partial<Values<Writable<Fields>>>>>;
  /** What `toJSON()` writes. */
  readonly output: ZodObject<PropertySchemas<Json>>;
}
