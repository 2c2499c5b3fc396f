export { ModelsmithError } from '@modelsmith/core';
export { sql } from 'drizzle-orm';
export type { ConnectionOptions, QueryEvent, TransactionOptions } from './connection/engine.js';
export { createDatabase, type Database } from './database.js';
export * from './errors.js';
