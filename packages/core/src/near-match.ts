import { internal } from '@modelsmith/rules';

/**
 * A sentence that offers the known name nearest to a mistyped one, or lists the names if none is near.
 *
 * @example
 * suggestName('titel', ['title', 'year']); // "Did you mean 'title'?"
 */
export function suggestName(given: string, known: Iterable<string>): string {
  return internal.suggestName(given, known);
}
