import { availableParallelism } from 'node:os';

const source = (name) => `<rootDir>/packages/${name}/src/index.ts`;

const swc = {
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { decoratorVersion: '2023-11' },
  },
};

// Too slow for `npm test`. They run by their path, as in `test:pglite` and `test:mariadb`.
const SLOW = ['orm/test/mysql/', 'orm/test/dialects/differential', 'orm/test/connection/pglite-folders'];
const namesNoPath = process.argv.slice(2).every((argument) => argument.startsWith('-'));

export default {
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', swc] },
  moduleNameMapper: {
    '^@modelsmith/(rules|core|orm)$': source('$1'),
    '^modelsmith/(rules|core)$': source('$1'),
    '^modelsmith$': source('orm'),
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  testPathIgnorePatterns: [
    '/node_modules/',
    '<rootDir>/.tmp/',
    '<rootDir>/test/infra/',
    '<rootDir>/test/package/installed/',
    ...(namesNoPath ? SLOW : []),
  ],
  modulePathIgnorePatterns: ['<rootDir>/.tmp/'],
  testEnvironment: '<rootDir>/test/support/environment.js',
  globalSetup: '<rootDir>/test/support/global-setup.js',
  globalTeardown: '<rootDir>/test/support/global-teardown.js',
  // jest never frees a test file's ES modules, so a worker that has grown is replaced.
  workerIdleMemoryLimit: '1GB',
  // Node takes longer than jest's half second to free those modules and PGlite's code as a worker exits.
  // An open socket or timer is still reported.
  workerGracefulExitTimeout: 10_000,
  // jest would leave a core idle. More than four workers, each with a PGlite, would take too much memory.
  maxWorkers: Math.min(availableParallelism(), 4),
  testTimeout: 60_000,
};
