import type { Dialect } from '../dialect.js';
import { grammar } from './grammar.js';
import { createDriver } from './session/create-driver.js';
import { values } from './values/index.js';
import { writes } from './writes/index.js';

export const postgres: Dialect = {
  name: 'postgres',
  values,
  grammar,
  session: { createDriver },
  writes,
};
