import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { Project } from './project.js';

const CITY = "export const city = 'Zürich';\n";
const MODELS = `import { city } from './city.js';
  defineModel('Shop', { database: db, fields: { id: field.id(), city: field.text({ serverDefault: city }) } });`;

function projectWith(file: string, bytes: Buffer): Project {
  const project = new Project().models(MODELS).write('city.ts', CITY);
  writeFileSync(join(project.dir, file), bytes);
  return project;
}

test.concurrent.each([
  ['models.ts', 'utf16le', `\ufeff${CITY}`, 'models.ts is saved as UTF-16'],
  ['city.ts', 'utf16le', `\ufeff${CITY}`, 'city.ts is saved as UTF-16'],
  ['city.ts', 'latin1', `\n${CITY}`, 'city.ts:2: This is not UTF-8'],
] as const)('%s in %s is refused, and the encoding is named', async (file, encoding, text, message) => {
  const outcome = await projectWith(file, Buffer.from(text, encoding)).run('migrate make first');
  expect(outcome.stderr).toContain(message);
  expect(outcome.code).not.toBe(0);
});

test.concurrent('a byte-order mark, and a code page in a comment, do no harm', async () => {
  const bytes = Buffer.concat([Buffer.from(`\ufeff${CITY}`), Buffer.from('// Genève\n', 'latin1')]);
  const project = projectWith('city.ts', bytes);
  expect((await project.run('migrate make first')).code).toBe(0);
  expect(project.read('migrations/0001_first.sql')).toContain("'Zürich'");
});
