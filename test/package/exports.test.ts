import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { root } from '../support/run.js';

// TypeScript 7 has no compiler API.
const ts: typeof import('typescript-5') = createRequire(import.meta.url)('typescript-5');

function declaredNames(folder: string): string[] {
  const source = join(root, 'packages', folder, 'src');
  const files = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.ts'),
  );
  // The names need only the package's own files.
  const options = { module: ts.ModuleKind.NodeNext, noResolve: true, noLib: true, types: [] };
  const program = ts.createProgram(
    files.map((name) => join(source, name)),
    options,
  );
  const checker = program.getTypeChecker();
  const index = program.getSourceFile(join(source, 'index.ts'));
  const module = index && checker.getSymbolAtLocation(index);
  return module ? checker.getExportsOfModule(module).map(({ name }) => name) : [];
}

// Every export is a promise to users. To change the list on purpose: npm run jest -- test/package -u
test.each([
  ['modelsmith', 'orm'],
  ['modelsmith/core', 'core'],
  ['modelsmith/rules', 'rules'],
])('%s exports what it has promised', async (entry, folder) => {
  const values = Object.keys(await import(entry)).sort();
  const declared = declaredNames(folder).sort();
  expect(declared).toEqual(expect.arrayContaining(values));
  expect({ values, types: declared.filter((name) => !values.includes(name)) }).toMatchSnapshot();
});
