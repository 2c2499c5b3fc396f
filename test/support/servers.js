import { HOW_TO_GET_POSTGRES, startPostgres } from './postgres-server.js';

/**
 * The servers that `npm test` starts, by the name of their backend. One whose variable is already set is
 * used as it is: the URL is a superuser's, without a database. `start` gives undefined where the machine
 * has no such server, and the tests that need it are then left out.
 */
export const SERVERS = {
  postgres: { variable: 'TEST_POSTGRES_URL', start: startPostgres, remedy: HOW_TO_GET_POSTGRES },
};
