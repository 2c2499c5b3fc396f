import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { createDatabase } from 'modelsmith';
import { pglite, postgres } from '../support/backends.js';
import { root, tsx } from '../support/run.js';

const PRINTS: Record<string, RegExp> = {
  'custom-plugin.ts': /An event needs a topic/,
  'custom-rule.ts': /no-shared-state/,
  'rules-on-a-service.ts': /rename to/,
  'tour.ts': /rename to 'publishNow'.*id, createdAt, title.*Saved Tides.*Tides, by Ann/s,
};

const examples = readdirSync(join(root, 'examples')).filter((name) => name.endsWith('.ts'));
const embedded = pglite.url();
const server = postgres.url();

test.each(examples)('%s runs', async (name) => {
  expect(await tsx([`examples/${name}`], { env: { DATABASE_URL: embedded } })).toMatch(
    PRINTS[name] as RegExp,
  );
});

test('the tour leaves a database as it found it', async () => {
  const db = createDatabase(server);
  const objects = () =>
    db.raw(
      'select nspname, relname from pg_namespace n left join pg_class on relnamespace = n.oid order by 1, 2',
    );
  try {
    await db.raw("create table books (title text); insert into books values ('Mine')");
    const before = await objects();
    expect(await tsx(['examples/tour.ts'], { env: { DATABASE_URL: server } })).toContain('Tides, by Ann');
    expect(await objects()).toEqual(before);
    expect(await db.raw('select * from books')).toEqual([{ title: 'Mine' }]);
  } finally {
    await db.close();
  }
});
