import { HOW_TO_GET_MARIADB, HOW_TO_GET_MYSQL, startMariadb, startMysql } from './mysql-server.js';
import { HOW_TO_GET_POSTGRES, startPostgres } from './postgres-server.js';

// MySQL is slow to start, and runs only where it is asked for by name.
const isChosen = (name) => process.env.TEST_BACKENDS?.split(',').includes(name);

/**
 * The servers that `npm test` starts, by the name of their backend. One whose variable is already set is
 * used as it is: the URL is a superuser's, without a database. `start` gives undefined where the machine
 * has no such server, and the tests that need it are then left out.
 */
export const SERVERS = {
  postgres: { variable: 'TEST_POSTGRES_URL', start: startPostgres, remedy: HOW_TO_GET_POSTGRES },
  mariadb: { variable: 'TEST_MARIADB_URL', start: startMariadb, remedy: HOW_TO_GET_MARIADB },
  mysql: {
    variable: 'TEST_MYSQL_URL',
    start: isChosen('mysql') ? startMysql : () => {},
    remedy: HOW_TO_GET_MYSQL,
  },
};
