// Follows keys through a JSON field's zod schema, to learn what kind of value they hold.
import type * as z from 'zod';

type Schema = z.core.$ZodType;

/** The schemas that a value may have: several within a union, and none where nothing is known. */
export type JsonSchemas = readonly Schema[];

// A lazy schema may lead back to itself.
const MAX_WRAPPERS = 20;

/** The schemas of the stored value itself, without what wraps them. */
function bare(schema: Schema, wrappers = 0): Schema[] {
  const def = (schema as z.core.$ZodTypes)._zod.def;
  const inner = (next: Schema): Schema[] => (wrappers < MAX_WRAPPERS ? bare(next, wrappers + 1) : [next]);
  if ('innerType' in def) return inner(def.innerType);
  if (def.type === 'union') return def.options.flatMap(inner);
  if (def.type === 'intersection') return [def.left, def.right].flatMap(inner);
  if (def.type === 'pipe') return inner(def.out);
  if (def.type === 'lazy') return inner(def.getter());
  return def.type === 'null' || def.type === 'undefined' ? [] : [schema];
}

export function schemasUnder(schemas: JsonSchemas, key: string): JsonSchemas {
  const under = [...new Set(schemas.flatMap((schema) => bare(schema)))].flatMap(
    (schema): Schema | Schema[] => {
      const def = (schema as z.core.$ZodTypes)._zod.def;
      if (def.type === 'object') return (Object.hasOwn(def.shape, key) ? def.shape[key] : undefined) ?? [];
      if (def.type === 'record') return def.valueType;
      if (!/^\d+$/.test(key)) return [];
      if (def.type === 'tuple') return def.items[Number(key)] ?? def.rest ?? [];
      return def.type === 'array' ? def.element : [];
    },
  );
  return [...new Set(under)];
}

const KINDS: Readonly<Record<string, 'fraction' | 'text' | 'boolean'>> = {
  number: 'fraction',
  string: 'text',
  boolean: 'boolean',
};

/** The kind of every value that the schemas allow, nulls aside, if there is one. */
export function heldKind(schemas: JsonSchemas = []): 'fraction' | 'text' | 'boolean' | undefined {
  const types = schemas
    .flatMap((schema) => bare(schema))
    .flatMap(({ _zod }): string | string[] =>
      _zod.values
        ? [..._zod.values].filter((value) => value !== null).map((value) => typeof value)
        : _zod.def.type,
    );
  return new Set(types).size === 1 ? KINDS[types[0] as string] : undefined;
}
