import { describe, expect, jest, test } from '@jest/globals';
import {
  createModelFactory,
  defineModel,
  field,
  ModelDefinitionError,
  ModelsmithError,
} from 'modelsmith/core';
import { checkClass, off, presets, rules, warn } from 'modelsmith/rules';
import { faultsOf, thrownBy, untyped, violationsOf } from '../failures.js';

const text = field.text();

describe('faults', () => {
  test('all come in one error, with the violations', () => {
    const error = thrownBy(ModelDefinitionError, () =>
      defineModel(
        'book',
        untyped({
          feilds: {},
          omit: ['x'],
          fields: { a__b: text, title: field.string(untyped({ maxLenght: 1 })), year: 'integer' },
          methods: { Print() {} },
        }),
      ),
    );
    expect(error).toBeInstanceOf(ModelsmithError);
    expect(error.name).toBe('ModelDefinitionError');
    expect(error.faults).toEqual([
      "'feilds' is not an option. Did you mean 'fields'?",
      "'omit' names 'x', which is not inherited. Remove it.",
      expect.stringContaining("Field 'a__b' holds '__'"),
      "Field 'title' has no option 'maxLenght'. Did you mean 'maxLength'?",
      "Field 'year' must be a field, such as field.text().",
    ]);
    expect(error.violations.map(({ ruleId }) => ruleId)).toEqual(['class-name', 'method-name']);
  });

  test.each([
    'constructor',
    'toString',
    'toJSON',
    '__proto__',
    'a__b',
    'in_',
    '-a',
    '1st',
    '',
    'print',
    'label',
  ])("a field named '%s' is refused, with a pointer to 'column'", (name) => {
    const definition = { fields: { [name]: text }, methods: { print() {} }, computed: { label: () => 1 } };
    expect(faultsOf(() => defineModel('Book', definition))).toEqual([expect.stringContaining("'column'")]);
  });

  test.each([
    [{ extends: defineModel('Concrete', {}) }, /extends Concrete, which is concrete/],
    [{ extends: [undefined] }, /import cycle/],
    [{ extends: class {} }, /takes abstract models/],
    [{ abstract: 'yes' }, /'abstract' must be true or false/],
    [{ statics: { parse() {} } }, /its own static 'parse'/],
    [{ methods: { a() {} }, computed: { a() {} } }, /both a method and computed/],
    [{ validate: {} }, /'validate' must be a function/],
    [
      { fields: { id: field.id(), code: field.text({ primaryKey: true }) } },
      /more than one primary key: id, code/,
    ],
    [{ fields: { a: text }, primaryKey: ['a', 'a'] }, /once each/],
    [{ fields: { line: text }, primaryKey: ['lien'] }, /Did you mean 'line'/],
    [{ fields: { a: text }, primaryKey: 'a' }, /must list field names/],
    [{ fields: { a: field.text({ primaryKey: true, nullable: true }) } }, /cannot be nullable/],
  ])('case %#: %p', (definition, message) => {
    expect(faultsOf(() => defineModel('Book', untyped(definition)))).toEqual([
      expect.stringMatching(message),
    ]);
  });
});

test('meta is frozen, and holds nothing that the caller can still change', () => {
  const choices = ['a'];
  const fields = { order: field.integer(), line: field.text({ choices }) };
  const { meta } = defineModel('Line', { fields, ...(untyped({ primaryKey: ['order', 'line'] }) as object) });
  choices.push('b');
  Object.assign(fields, { late: text });
  expect(meta).toMatchObject({ name: 'Line', abstract: false, primaryKey: ['order', 'line'] });
  expect(Object.keys(meta.fields)).toEqual(['order', 'line']);
  expect(meta.fields.line.options.choices).toEqual(['a']);
  const parts = [meta, meta.fields, meta.primaryKey, meta.fields.line, meta.fields.line.options];
  expect(parts.every(Object.isFrozen)).toBe(true);
});

describe('rules and factories', () => {
  const defineSnake = createModelFactory({ rules: [presets.snakeCase, rules.fieldName('snake_case')] });
  const Mixin = defineModel('Mixin', { abstract: true, fields: { note: text } });
  const TeamBase = defineSnake('TeamBase', { abstract: true });

  test("a factory's rules come on top of the recommended ones", () => {
    const definition = { fields: { firstName: text }, methods: { loadAll() {} }, constants: { max: 1 } };
    expect(violationsOf(() => defineSnake('User', definition)).sort()).toEqual([
      'constant-name max',
      'field-name firstName',
      'method-name loadAll',
    ]);
  });

  test.each([
    ["the team's factory and a mixin", defineSnake, [Mixin]],
    ["the team's base, then a mixin", defineModel, [TeamBase, Mixin]],
    ["a mixin, then the team's base", defineModel, [Mixin, TeamBase]],
  ])('snake_case survives %s', (_label, define, parents) => {
    const User = define('User', { extends: parents, methods: { load_all() {} } });
    expect(checkClass(User)).toEqual([]);
    const camel = { extends: parents, methods: { loadAll() {} } };
    expect(violationsOf(() => define('User', camel))).toEqual(['method-name loadAll']);
  });

  test('an abstract parent can require methods of its children', () => {
    const Job = defineModel('Job', { abstract: true, rules: rules.requiredMethods(['run']) });
    expect(violationsOf(() => defineModel('Idle', { extends: Job }))).toEqual(['required-methods run']);
    expect(checkClass(defineModel('Busy', { extends: Job, methods: { run() {} } }))).toEqual([]);
  });

  test('checkClass sees fields, inherited ones too, and none of the machinery', () => {
    const User = defineModel('User', { extends: Mixin, fields: { firstName: text } });
    const found = checkClass(User, [rules.fieldName('UPPER_CASE'), rules.methodName('UPPER_CASE')]);
    expect(found.map(({ member, declaredIn }) => `${declaredIn}.${member}`)).toEqual([
      'Mixin.note',
      'User.firstName',
    ]);
  });

  test('a rule can be lifted, or turned into a warning', () => {
    const printed = jest.spyOn(console, 'warn').mockImplementation(() => {});
    defineModel('lower', { rules: off('class-name') });
    defineModel('lower', { rules: warn(rules.className('PascalCase')) });
    expect(printed.mock.calls).toEqual([[expect.stringContaining("rename to 'Lower'")]]);
    printed.mockRestore();
  });

  test('a misspelt option of a factory is refused', () => {
    expect(() => createModelFactory(untyped({ plugin: [] }))).toThrow("Did you mean 'plugins'?");
  });
});
