import type { Dialect } from '../dialect.js';
import { expressions } from './expressions/index.js';
import { grammar } from './grammar.js';
import { schema } from './schema/index.js';
import { session } from './session/index.js';
import { refusals } from './syntax/refusals.js';
import { values } from './values/index.js';
import { writes } from './writes.js';

export const sqlite: Dialect = {
  name: 'sqlite',
  refusals,
  values,
  grammar,
  expressions,
  session,
  writes,
  schema,
};
