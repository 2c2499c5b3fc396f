import { describe } from '@jest/globals';
import { backends } from '../../../../test/support/backends.js';
import { testHotReload } from './hot-reload.js';
import { testInheritance } from './inheritance.js';
import { testMixins } from './mixins.js';
import { testNames } from './names.js';

// One test file, so that its parts share a database on each backend. Each keeps to a schema of its own.
describe.each(backends)('$name', (backend) => {
  const db = backend.open({ hotReload: true });
  describe('inheritance', () => testInheritance(db));
  describe('mixins', () => testMixins(db));
  describe('derived names', () => testNames(db));
  describe('hotReload', () => testHotReload(db));
});
