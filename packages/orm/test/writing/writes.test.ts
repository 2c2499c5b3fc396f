import { describe } from '@jest/globals';
import { backends } from '../../../../test/support/backends.js';
import { describeBulkWrites } from './bulk-writes.js';
import { describeInstanceWrites } from './instance-writes.js';
import { openLibrary } from './library.js';
import { describeQueryWrites } from './query-writes.js';
import { describeSignals } from './signals.js';

// One database serves all of these, since opening a PGlite one is the costly part.
describe.each(backends)('$name', (backend) => {
  const library = openLibrary(backend);
  describe('instances', () => describeInstanceWrites(library));
  describe('bulk writes', () => describeBulkWrites(library));
  describe('query writes', () => describeQueryWrites(library));
  describe('signals', () => describeSignals(library));
});
