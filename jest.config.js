const source = (name) => `<rootDir>/packages/${name}/src/index.ts`;

const swc = {
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { decoratorVersion: '2023-11' },
  },
};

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
  testTimeout: 60_000,
};
