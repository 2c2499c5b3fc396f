import { rm } from 'node:fs/promises';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import * as orm from 'modelsmith';
import * as core from 'modelsmith/core';
import * as rules from 'modelsmith/rules';
import { compile, createProject, library } from './compiler.js';
import { type PublicFunction, publicFunctions } from './public-api.js';

let project: string;
let functions: PublicFunction[];
beforeAll(async () => {
  project = await createProject();
  functions = publicFunctions(project);
});
afterAll(() => rm(project, { recursive: true }));

/** An example leaves out its imports, and may speak of the library's models and of a row of each. */
function globals(): string {
  const entries = { 'modelsmith/rules': rules, 'modelsmith/core': core, modelsmith: orm };
  const homes = Object.entries(entries).flatMap(([entry, all]) =>
    Object.keys(all).map((name) => [name, entry]),
  );
  const models = ['db', 'Author', 'Book', 'Tag'].map((name) => [name, './library.js']);
  const imported = Object.entries(Object.fromEntries([...homes, ...models]));
  return `import type * as library from './library.js';
declare global {
  ${imported.map(([name, from]) => `const ${name}: typeof import('${from}').${name};`).join('\n')}
  const author: library.Author, book: library.Book, tag: library.Tag;
}`;
}

test('every public function and method has an example', () => {
  expect(functions.map(({ callee }) => callee)).toEqual(
    expect.arrayContaining(['orm.defineModel', 'Book.objects.filter', 'book.save', 'book.tags.add']),
  );
  expect(functions.filter(({ examples }) => examples.length === 0).map(({ callee }) => callee)).toEqual([]);
});

test('every example compiles', async () => {
  const examples = functions.flatMap(({ callee, examples }) =>
    examples.map((code, index) => [`${callee.replace(/\W+/g, '-')}-${index}.ts`, `${code}\nexport {};`]),
  );
  const files = { ...library, 'globals.ts': globals(), ...Object.fromEntries(examples) };
  const { diagnostics } = await compile(project, '7', files, { noUnusedLocals: false });
  expect(diagnostics.map(({ text }) => text)).toEqual([]);
});
