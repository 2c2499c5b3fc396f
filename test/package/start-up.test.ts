import { expect, test } from '@jest/globals';
import { postgres } from '../support/backends.js';
import { tsx } from '../support/run.js';

const env = { DATABASE_URL: postgres.url() };

test("a Postgres user's start-up loads no other driver, nor any package but these", async () => {
  const modules = await tsx(['test/package/fixtures/start-up.ts'], { env });
  const packages = new Set(modules.match(/^(@[^/]+\/)?[^/]+(?=\/)/gm));
  expect([...packages].sort()).toEqual(['drizzle-orm', 'postgres', 'zod']);
});
