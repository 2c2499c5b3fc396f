import { rm } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import {
  type Compiled,
  compile,
  createProject,
  type Files,
  linesWithAny,
  readFiles,
  versions,
} from './compiler.js';

// In a fixture, `@ts-expect-error TEXT` says that the next line fails with TEXT in its message.
const directive = /\/\/ @ts-expect-error (.+)/;
const fixtures = await readFiles(fileURLToPath(new URL('fixtures', import.meta.url)));

// Without the directives, the compiler prints the messages that they hold back.
const exposed: Files = Object.fromEntries(
  Object.entries(fixtures).map(([name, text]) => [name, text.replace(new RegExp(directive, 'g'), '//')]),
);

/** The errors of a fixture that it does not expect, and those that it expects in vain. */
function surprises(name: string, { diagnostics }: Compiled): string[] {
  const wanted = (fixtures[name] ?? '').split('\n').map((line) => directive.exec(line)?.[1]);
  const errors = diagnostics.filter(({ file }) => file === name);
  const unexpected = errors.filter(({ line }) => wanted[line - 2] === undefined).map(({ text }) => text);
  const missing = wanted.flatMap((part, index) => {
    const found = errors.filter(({ line }) => line === index + 2).map(({ text }) => text);
    if (part === undefined || found.some((text) => text.includes(part))) return [];
    return `${name}:${index + 2} should fail with "${part}", but gave: ${found.join('\n') || 'no error'}`;
  });
  return [...unexpected, ...missing];
}

let project: string;
beforeAll(async () => {
  project = await createProject();
});
afterAll(() => rm(project, { recursive: true }));

describe.each(versions)('TypeScript %s', (version) => {
  let compiled: Compiled;
  beforeAll(async () => {
    compiled = await compile(project, version, exposed);
  }, 180_000);

  test.each(Object.keys(fixtures))('%s fails where it says so, and nowhere else', (name) => {
    expect(surprises(name, compiled)).toEqual([]);
  });

  test('finds no error outside the fixtures', () => {
    expect(compiled.diagnostics.filter(({ file }) => !(file in fixtures))).toEqual([]);
  });

  test('writes declarations that hold no `any`', () => {
    expect(Object.keys(compiled.declarations)).toHaveLength(Object.keys(fixtures).length);
    expect(linesWithAny(compiled)).toEqual([]);
  });

  test('writes declarations through which models keep their types', async () => {
    const published = ['library.d.ts', 'league.d.ts', 'team.d.ts', 'player.d.ts', 'exactly.d.ts'];
    const users = ['filters.ts', 'results.ts', 'writes.ts', 'match.ts'];
    const files = Object.entries({ ...compiled.declarations, ...exposed });
    const chosen = files.filter(([name]) => published.includes(name) || users.includes(name));
    const again = await compile(project, '7', Object.fromEntries(chosen));
    expect(users.flatMap((name) => surprises(name, again))).toEqual([]);
  });
});
