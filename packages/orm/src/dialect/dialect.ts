import type { Expressions } from './expressions.js';
import type { Grammar } from './grammar.js';
import type { Refusals } from './refusals.js';
import type { SchemaDialect } from './schema.js';
import type { SessionDialect } from './session.js';
import type { Values } from './values.js';
import type { Writes } from './writes.js';

/**
 * All that differs from one kind of database to the next while a program runs. Shared code reaches a vendor only
 * through this, and through `vendorOf` and `introspectionOf` for migrations and the command.
 */
export interface Dialect {
  /** For messages and records. Shared code never tests it. */
  readonly name: 'postgres' | 'sqlite' | 'mysql';
  readonly refusals: Refusals;
  readonly values: Values;
  readonly grammar: Grammar;
  readonly expressions: Expressions;
  readonly session: SessionDialect;
  readonly writes: Writes;
  readonly schema: SchemaDialect;
}
