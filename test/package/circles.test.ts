// Biome keeps each folder from importing those above it. It cannot see what this does: folders inside a folder,
// and the size of a circle.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { root } from '../support/run.js';

const LARGEST_CIRCLE = 15;

/** Each source file of a package, with the files that it imports. Type imports count. */
function importsOf(name) {
  const source = join(root, 'packages', name, 'src');
  const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const imported = (file) =>
    [...readFileSync(join(source, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)\.js'/g)].map(
      ([, path]) => join(dirname(file), `${path}.ts`),
    );
  return new Map(files.map((file) => [file, imported(file)]));
}

function reachable(imports, start) {
  const reached = new Set([start]);
  for (const file of reached) for (const next of imports.get(file) ?? []) reached.add(next);
  return reached;
}

describe.each(readdirSync(join(root, 'packages')))('%s', (name) => {
  const imports = importsOf(name);

  test(`has no circle of more than ${LARGEST_CIRCLE} files`, () => {
    const reach = new Map([...imports.keys()].map((file) => [file, reachable(imports, file)]));
    const circles = [...reach].map(([file, reached]) =>
      [...reached].filter((other) => reach.get(other)?.has(file)),
    );
    expect(imports.size).toBeGreaterThan(1);
    expect(circles.find((circle) => circle.length > LARGEST_CIRCLE)).toBeUndefined();
  });

  test('has no two folders that import each other', () => {
    // Entry points stand above the folders beside them, and the files that all folders use stand below.
    const isEntry = (file) => dirname(file) === '.';
    const pairs = new Set(
      [...imports].flatMap(([file, targets]) =>
        targets
          .filter((target) => !isEntry(file) && dirname(target) !== dirname(file))
          .map((target) => `${dirname(file)} → ${dirname(target)}`),
      ),
    );
    expect([...pairs].filter((pair) => pairs.has(pair.split(' → ').reverse().join(' → ')))).toEqual([]);
  });
});
