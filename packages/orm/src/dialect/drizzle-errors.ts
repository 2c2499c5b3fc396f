import { DrizzleQueryError } from 'drizzle-orm';

type Run = (placeholders: unknown) => Promise<unknown>;

/**
 * drizzle wraps every failure in an error whose message lists the bound values, which may be secrets. This makes
 * the named methods of a prepared query reject with our own error, which is inside.
 */
export function withOurErrors<Prepared extends object>(
  prepared: Prepared,
  names: readonly string[] = ['execute'],
): Prepared {
  const methods = prepared as Record<string, Run>;
  for (const name of names) {
    const method = methods[name] as Run;
    methods[name] = async (placeholders) =>
      method.call(prepared, placeholders).catch((error: unknown) => {
        throw error instanceof DrizzleQueryError ? error.cause : error;
      });
  }
  return prepared;
}
