import type { Dialect } from '../dialect/dialect.js';
import type { Introspection } from '../dialect/introspection.js';
import { introspection as mysql } from '../dialect/mysql/introspection/index.js';
import { introspection as postgres } from '../dialect/postgres/introspection/index.js';
import { introspection as sqlite } from '../dialect/sqlite/introspection/index.js';

// Not a part of `Dialect`, so that no program's bundle holds what only the command needs.
const INTROSPECTIONS: Record<Dialect['name'], Introspection> = { postgres, sqlite, mysql };

/** Goes by the name, since the command may have been handed an engine by another copy of the package. */
export function introspectionOf({ name }: Dialect): Introspection {
  return INTROSPECTIONS[name];
}
