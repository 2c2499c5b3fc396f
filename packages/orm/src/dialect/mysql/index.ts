import type { Dialect } from '../dialect.js';
import { expressions } from './expressions/index.js';
import { grammar } from './grammar/index.js';
import { schema } from './schema/index.js';
import { session } from './session/index.js';
import { refusals } from './syntax/refusals.js';
import { values } from './values/index.js';
import { writes } from './writes/index.js';

/** MySQL and MariaDB. */
export const mysql: Dialect = {
  name: 'mysql',
  refusals,
  values,
  grammar,
  expressions,
  session,
  writes,
  schema,
};
