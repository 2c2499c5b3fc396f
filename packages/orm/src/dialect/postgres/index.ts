import type { Dialect } from '../dialect.js';
import { Refusals } from '../refusals.js';
import { createDriver } from './create-driver.js';
import { expressions } from './expressions/index.js';
import { grammar } from './grammar/index.js';
import { postgresSchema } from './schema/schema.js';
import { postgresSessions } from './session/session-dialect.js';
import { values } from './values/index.js';
import { writes } from './writes/index.js';

export const postgres: Dialect = {
  name: 'postgres',
  refusals: new Refusals('Postgres', {}),
  values,
  grammar,
  expressions,
  session: { ...postgresSessions, createDriver },
  writes,
  schema: postgresSchema,
};
