import { expect, test } from '@jest/globals';
import { checkClass, enforced, presets, rules } from 'modelsmith/rules';
import { tsx } from '../../../test/support/run.js';

// In a process of its own, since loading all of Node's modules changes it.
test('no class that Node exports is faulted in a subclass', async () => {
  const program = `
    import { builtinModules, createRequire } from 'node:module';
    import { checkClass, rules } from 'modelsmith/rules';
    const require = createRequire(import.meta.url);
    const holders = [globalThis, ...builtinModules.filter((id) => !/^_|^node:/.test(id)).map((id) => require(id))];
    const classes = holders.flatMap((holder) =>
      Object.getOwnPropertyNames(holder).filter((name) => /^[A-Z]/.test(name)).map((name) => [name, holder[name]]),
    ).filter(([, Base]) => typeof Base === 'function' && Base.prototype);
    const nothingFits = [rules.methodName(/^!/), rules.fieldName(/^!/), rules.constantType()];
    const faulted = classes.filter(([, Base]) => checkClass(class extends Base {}, nothingFits).length > 0);
    console.log(JSON.stringify({ isMany: classes.length > 150, faulted: faulted.map(([name]) => name) }));`;
  expect(JSON.parse(await tsx(['--input-type=module', '--eval', program]))).toEqual({
    isMany: true,
    faulted: [],
  });
});

test("an array's elements are no fields", async () => {
  class List extends enforced(rules.fieldName('camelCase'), Array<string>) {}
  const list = new List();
  list.push('a');
  await Promise.resolve();
  expect([...list.map((item) => item.toUpperCase()), new List().length]).toEqual(['A', 0]);
});

test('a constructor function with nothing on its prototype is a class', () => {
  function point(this: { x: number }, x: number): void {
    this.x = x;
  }
  function Marker(): void {}
  const Parent = point as unknown as new (x: number) => { x: number };
  expect(checkClass(Marker, presets.recommended)).toEqual([]);
  expect(checkClass(point, presets.recommended)).toMatchObject([{ ruleId: 'class-name' }]);
  expect(new (class Pixel extends enforced(presets.recommended, Parent) {})(3).x).toBe(3);
});
