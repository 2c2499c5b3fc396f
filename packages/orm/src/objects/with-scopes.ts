import { QueryDefinitionError } from '../errors.js';
import type { Settings } from '../model/mapping.js';
import type { QuerySet } from './query-set.js';

// biome-ignore lint/suspicious/noExplicitAny: TypeScript asks this of a class that is extended at run time
type QuerySetClass = new (...args: any[]) => QuerySet;

/** A subclass that has a model's scopes as methods. */
export function withScopes<Base extends QuerySetClass>(
  base: Base,
  model: string,
  scopes: Settings['scopes'],
): Base {
  if (Object.keys(scopes).length === 0) return base;
  const Scoped = class extends base {};
  Object.defineProperty(Scoped, 'name', { value: base.name });
  for (const [name, scope] of Object.entries(scopes)) {
    function method(this: QuerySet, ...args: unknown[]): unknown {
      const result = scope(this, ...args);
      if (result !== undefined) return result;
      throw new QueryDefinitionError(
        `${model}: scope '${name}' returned nothing. Return the refined query.`,
        { model },
      );
    }
    Object.defineProperty(Scoped.prototype, name, { value: method, writable: true, configurable: true });
  }
  return Scoped;
}
