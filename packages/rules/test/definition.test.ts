import { expect, test } from '@jest/globals';
import {
  type AnyClass,
  assertDefinition,
  checkClass,
  checkDefinition,
  type Definition,
  off,
  presets,
  RuleViolationError,
  recordDefinition,
  rules,
} from 'modelsmith/rules';

function definition(name: string, rest: Partial<Definition> = {}): Definition {
  return { name, parents: [], members: [], rules: [], ...rest };
}

function build(name: string, rest: Partial<Definition> = {}): AnyClass {
  class Built {
    Hidden_by_the_definition(): void {}
  }
  recordDefinition(Built, definition(name, rest));
  return Built;
}

function method(name: string): Definition['members'][number] {
  return { name, kind: 'method', static: false, value() {} };
}

function constant(value: unknown): Definition['members'][number] {
  return { name: 'LIMIT', kind: 'constant', static: true, value };
}

test('a definition is checked like a class', () => {
  const bad = definition('user', {
    members: [method('Load'), { name: 'DATA', kind: 'field', static: true, value: {} }],
    rules: presets.recommended,
  });
  expect(checkDefinition(bad).map(({ ruleId }) => ruleId)).toEqual([
    'class-name',
    'method-name',
    'constant-type',
  ]);
  expect(() => assertDefinition(bad)).toThrow(RuleViolationError);
});

test('a recorded class is seen as its definition, and hands down its rules', () => {
  const Built = build('User', { baseRules: presets.recommended }) as new () => object;
  expect(checkClass(Built)).toEqual([]);
  expect(checkClass(class admin extends Built {})).toMatchObject([{ ruleId: 'class-name' }]);
});

test('several parents give their members and rules, less what is omitted', () => {
  const parents = [
    build('A', { members: [{ name: 'bad_a', kind: 'field', static: false }] }),
    build('B', {
      members: [method('save')],
      rules: [rules.fieldName('camelCase'), rules.requiredMethods(['save'])],
    }),
  ];
  expect(checkDefinition(definition('C', { parents }))).toMatchObject([{ member: 'bad_a', declaredIn: 'A' }]);
  expect(checkDefinition(definition('C', { parents, omit: ['bad_a'] }))).toEqual([]);
});

test('in a diamond the more derived member and rule win, in either order', () => {
  const Root = build('Root', { members: [constant({}), method('Odd')], rules: presets.recommended });
  const Left = build('Left', { parents: [Root], members: [constant(1)], rules: off('method-name') });
  const Right = build('Right', { parents: [Root] });
  expect(checkDefinition(definition('Leaf', { parents: [Left, Right] }))).toEqual([]);
  expect(checkDefinition(definition('Leaf', { parents: [Right, Left] }))).toEqual([]);
});

test("a factory's rules come before a parent's, and a shared preset does not undo them", () => {
  const members = [method('load_all')];
  const baseRules = presets.recommended;
  const Snake = build('Snake', { baseRules, rules: presets.snakeCase });
  const Mixin = build('Mixin', { baseRules });
  expect(checkDefinition(definition('A', { parents: [Snake], baseRules, members }))).toEqual([]);
  expect(
    checkDefinition(
      definition('B', { parents: [Mixin], baseRules: [baseRules, presets.snakeCase], members }),
    ),
  ).toEqual([]);
  expect(checkDefinition(definition('C', { parents: [Mixin], baseRules, members }))).toHaveLength(1);
});

test('required methods bind only a concrete definition', () => {
  const base = { abstract: true, rules: rules.requiredMethods(['save']) };
  expect(checkDefinition(definition('Base', base))).toEqual([]);
  expect(checkDefinition(definition('Child', { parents: [build('Base', base)] }))).toMatchObject([
    { member: 'save' },
  ]);
});
