import type { Below, Head } from './objects.js';

/** Any value that JSON can hold. */
export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue };

/** The form that `toJSON()` gives to a value. */
export type Serialized<T> = unknown extends T
  ? unknown
  : T extends string | number | boolean | null | undefined
    ? T
    : T extends Date | bigint | Uint8Array
      ? string
      : T extends JsonValue
        ? T
        : T extends { toJSON(): infer Json }
          ? Json
          : { -readonly [K in keyof T]: Serialized<T[K]> };

/** What `toJSON()` may be told to write or leave out. */
export interface JsonOptions<Include, Exclude> {
  /** Write only these paths. */
  readonly include?: readonly Include[];
  /** Leave these paths out. */
  readonly exclude?: readonly Exclude[];
}

/** With nothing included by name, everything is. */
type IsKept<Name, Include, Exclude> = Name extends Exclude
  ? false
  : [Include] extends [never]
    ? true
    : Name extends Head<Include>
      ? true
      : false;

/** The part of a JSON form that `include` and `exclude` leave. */
export type Trimmed<Json, Include, Exclude> = [Include | Exclude] extends [never]
  ? Json
  : Json extends readonly (infer Item)[]
    ? Trimmed<Item, Include, Exclude>[]
    : Json extends object
      ? {
          [K in keyof Json as IsKept<K, Include, Exclude> extends true ? K : never]: Trimmed<
            Json[K],
            Below<Include, K>,
            Below<Exclude, K>
          >;
        }
      : Json;
