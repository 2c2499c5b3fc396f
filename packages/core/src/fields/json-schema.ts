import * as z from 'zod';
import type { FieldOptions } from './options.js';
import { showValue } from './value-type.js';

type Keywords = Record<string, unknown>;
export type Direction = 'input' | 'output';

/** The JSON Schema keywords of a zod schema, or none where they cannot stand inside another document. */
export function keywordsOf(schema: z.ZodType, io: Direction): Keywords {
  try {
    const { $schema, id, ...keywords } = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
    // A reference points into the schema's own document, which is not the root here.
    return JSON.stringify(keywords).includes('"$ref"') ? {} : keywords;
  } catch {
    // A schema that zod cannot describe still checks values.
    return {};
  }
}

/** What `extra` adds to `schema`. Where both have a keyword, both must hold. */
export function furtherKeywords(schema: z.ZodType, extra: z.ZodType, io: Direction): Keywords {
  const base = keywordsOf(schema, io);
  const added: Keywords = {};
  for (const [keyword, value] of Object.entries(keywordsOf(extra, io))) {
    if (!(keyword in base)) added[keyword] = value;
    else if (keyword !== 'type' && JSON.stringify(base[keyword]) !== JSON.stringify(value)) {
      added.allOf = [...[added.allOf ?? base.allOf ?? []].flat(), { [keyword]: value }];
    }
  }
  return added;
}

/** JSON Schema has no keywords for the limits of a number, a date or bytes in a string, so they go in words. */
export function limitsInWords(options: FieldOptions, isBinary: boolean): Keywords {
  const { min, max, minLength, maxLength, precision, scale = 0 } = options;
  const sentences = [
    min !== undefined && `At least ${showValue(min)}.`,
    max !== undefined && `At most ${showValue(max)}.`,
    isBinary && minLength !== undefined && `At least ${minLength} bytes.`,
    isBinary && maxLength !== undefined && `At most ${maxLength} bytes.`,
    precision !== undefined && `At most ${precision - scale} digits before the point and ${scale} after it.`,
  ].filter(Boolean);
  return sentences.length > 0 ? { description: sentences.join(' ') } : {};
}
