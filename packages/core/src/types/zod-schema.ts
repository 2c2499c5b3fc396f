/**
 * A zod 4 schema that gives `Value`. Zod's own `ZodType` holds its minor version, and so refuses a schema made by
 * another copy of zod, which a project may well have.
 */
export interface ZodSchema<out Value = unknown> {
  readonly _zod: { readonly output: Value };
  safeParse(value: unknown): unknown;
}
