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
  return !field.generated && field.options.readOnly !== true && field.options.generatedAs === undefined;
}

export function isRequired(field: Field): boolean {
  return !field.nullable && !field.filledByDatabase && field.options.default === undefined;
}

/** No schema fills in a default: on update it would overwrite what is stored. */
export function buildSchemas(meta: ModelMeta): ModelSchemas {
  const create: Record<string, z.ZodType> = {};
  const update: Record<string, z.ZodType> = {};
  const output: Record<string, z.ZodType> = {};
  const needed: string[] = [];
  for (const [name, field] of Object.entries(meta.fields)) {
    if (field.options.hidden !== true) {
      output[name] = field.filledByDatabase ? field.outputSchema.optional() : field.outputSchema;
    }
    if (!acceptsInput(field)) continue;
    const schema = field.inputSchema;
    update[name] = schema.optional();
    create[name] = isRequired(field) ? schema : schema.optional();
    if (isRequired(field)) needed.push(name);
  }
  // An unsaved instance lacks what the database fills in, but the JSON Schema describes a stored one.
  const required = Object.keys(output);
  for (const name of meta.computed) output[name] = z.unknown().optional();
  return Object.freeze({
    // Spelt out, since zod takes a field for optional when it is preprocessed twice.
    create: z.strictObject(create).meta({ required: needed }),
    update: z.strictObject(update),
    // Loose, because loaded relations appear beside the fields.
    output: z.looseObject(output).meta({ required }),
  });
}
