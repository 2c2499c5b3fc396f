import { expect, test } from '@jest/globals';
import { checkModule, presets, rules } from 'modelsmith/rules';

const everyRule = [
  presets.recommended,
  rules.fieldName('camelCase'),
  rules.noInternalOverride(),
  rules.finalClass(),
  rules.finalMethods(['toJSON']),
  rules.reservedNames(['__proto__']),
  rules.maxInheritanceDepth(5),
];

function countClasses(namespace: object): number {
  return checkModule(namespace, rules.requiredMethods(['inNoClass'])).length;
}

// The findings are true: these members are spelled so in the packages' sources.
test.each([
  ['zod', 50, []],
  ['zod/v3', 30, ['ZodEnum.Values', 'ZodEnum.Enum']],
  ['drizzle-orm', 20, ['Table.Symbol']],
  ['drizzle-orm/pg-core', 100, ['PgTable.Symbol']],
  ['fast-check', 4, []],
])('the classes of %s get only true findings', async (id, atLeast, expected) => {
  const namespace = await import(id);
  expect(countClasses(namespace)).toBeGreaterThanOrEqual(atLeast);
  expect(checkModule(namespace, everyRule).map((v) => `${v.className}.${v.member}`)).toEqual(expected);
});

test('the Postgres factory is not taken for a class, and its error class passes', async () => {
  const namespace = await import('postgres');
  const errors = { PostgresError: namespace.default.PostgresError };
  expect(checkModule(namespace, everyRule)).toEqual([]);
  expect([countClasses(errors), checkModule(errors, everyRule)]).toEqual([1, []]);
});

test('the minified classes of PGlite are faulted only for their shortened names', async () => {
  const violations = checkModule(await import('@electric-sql/pglite'), presets.recommended);
  expect(violations.length).toBeGreaterThan(0);
  for (const violation of violations) {
    expect(violation).toMatchObject({ ruleId: 'class-name', className: expect.stringMatching(/^[a-z]\w?$/) });
  }
});
