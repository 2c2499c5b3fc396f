import type { Dialect } from '../dialect.js';
import { createDriver } from './session/create-driver.js';
import { writes } from './writes/index.js';

export const postgres: Dialect = {
  name: 'postgres',
  session: { createDriver },
  writes,
};
