import type { Introspection } from '../../introspection.js';
import { dumpSchema } from './dump.js';
import { readSchema } from './read-schema.js';
import { isSameSql } from './same-sql.js';

export const introspection: Introspection = {
  // Connecting creates nothing.
  assertExists() {},
  readSchema,
  isSameSql,
  dumpSchema,
};
