import base from '../../../jest.config.js';

// These tests install from the registry, which takes minutes.
const { testPathIgnorePatterns, ...shared } = base;

export default {
  ...shared,
  rootDir: '../../..',
  testMatch: ['<rootDir>/test/package/installed/*.test.ts'],
  testTimeout: 600_000,
};
