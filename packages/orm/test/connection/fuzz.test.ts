import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';
import { postgres } from '../../../../test/support/backends.js';
import { tsx } from '../../../../test/support/run.js';

const program = fileURLToPath(new URL('programs/fuzz.ts', import.meta.url));
const url = postgres.url();

// For a longer run: FUZZ_RUNS=200000 FUZZ_SEED=7 npm run jest -- fuzz
test('each of our parsers gives a result or an error of ours, in a heap of 256 MB', async () => {
  const { FUZZ_RUNS = '1000', FUZZ_SEED = '1' } = process.env;
  const output = await tsx(['--max-old-space-size=256', program, url, FUZZ_RUNS, FUZZ_SEED], { timeout: 0 });
  const tallies = Object.entries<{ results: number; refusals: number }>(JSON.parse(output));
  expect(tallies.map(([name]) => name)).toEqual([
    'urls',
    'paths',
    'fromQuery',
    'cursors',
    'scripts',
    'arrays',
    'timestamps',
  ]);
  // Inputs that all failed, or all passed, would have tried little.
  expect(tallies.filter(([, { results, refusals }]) => results === 0 || refusals === 0)).toEqual([]);
}, 3_600_000);
