import * as z from 'zod';
import type { Field } from '../fields/field.js';
import type { ModelMeta } from './model-meta.js';

/** Zod schemas of a model's JSON forms. */
export interface ModelSchemas {
  readonly create: z.ZodObject;
  readonly update: z.ZodObject;
  readonly output: z.ZodObject;
}

export function acceptsInput(field: Field): boolean {
  return !field.generated && field.options.readOnly !== true;
}

/** No schema fills in a default: on update it would overwrite what is stored. */
export function buildSchemas(meta: ModelMeta): ModelSchemas {
  const create: Record<string, z.ZodType> = {};
  const update: Record<string, z.ZodType> = {};
  const output: Record<string, z.ZodType> = {};
  for (const [name, field] of Object.entries(meta.fields)) {
    if (field.options.hidden !== true) output[name] = field.outputSchema;
    if (!acceptsInput(field)) continue;
    const schema = field.inputSchema;
    const isOptional = field.nullable || field.filledByDatabase || field.options.default !== undefined;
    update[name] = schema.optional();
    create[name] = isOptional ? schema.optional() : schema;
  }
  for (const name of meta.computed) output[name] = z.unknown().optional();
  return Object.freeze({
    create: z.strictObject(create),
    update: z.strictObject(update),
    // Loose, because loaded relations appear beside the fields.
    output: z.looseObject(output),
  });
}
