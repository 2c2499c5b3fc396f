import base from '../../jest.config.js';

// These tests start their own servers, from the system's Postgres and PgBouncer.
const { globalSetup, globalTeardown, testPathIgnorePatterns, ...shared } = base;

export default { ...shared, rootDir: '../..', testMatch: ['<rootDir>/test/infra/*.test.ts'] };
