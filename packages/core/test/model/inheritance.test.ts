import { describe, expect, test } from '@jest/globals';
import { defineModel, field } from 'modelsmith/core';
import { faultsOf, issuesOf, untyped, violationsOf } from '../failures.js';

const Root = defineModel('Root', {
  abstract: true,
  fields: { name: field.string({ maxLength: 3, default: 'abc' }), note: field.text({ nullable: true }) },
  constants: { LIMIT: 1 },
  statics: {
    label() {
      return this.name;
    },
  },
  computed: {
    initial() {
      return this.name[0];
    },
  },
  methods: {
    describe(): string {
      return `root ${this.name}`;
    },
  },
});

test("a child gets every kind of member, and can call its parent's version", () => {
  const Child = defineModel('Child', {
    extends: Root,
    methods: {
      describe(): string {
        return `${Root.prototype.describe.call(this)}!`;
      },
    },
  });
  const child = new Child();
  expect([child.describe(), child.initial, Child.LIMIT, Child.label()]).toEqual([
    'root abc!',
    'a',
    1,
    'Child',
  ]);
  expect([Child.meta.abstract, child instanceof Root]).toEqual([false, true]);
  expect([{}, null, 1].some((value) => (value as unknown) instanceof Root)).toBe(false);
});

test('a child changes neither its parent nor its siblings', () => {
  const Before = defineModel('Before', { extends: Root });
  const Changed = defineModel('Changed', {
    extends: Root,
    omit: ['note'],
    fields: { name: field.text(), extra: field.integer({ default: 0 }) },
    constants: { LIMIT: 2 },
    methods: { describe: () => 'changed' },
    validate: ({ name }) => name !== 'abc',
  });
  const After = defineModel('After', { extends: Root });
  for (const Sibling of [Before, After]) {
    expect(new Sibling().toJSON()).toEqual({ name: 'abc', note: null, initial: 'a' });
    expect([Sibling.LIMIT, new Sibling().describe()]).toEqual([1, 'root abc']);
    expect(new Sibling()).not.toBeInstanceOf(Changed);
  }
  expect(Object.keys(Root.meta.fields)).toEqual(['name', 'note']);
  expect({ ...new Changed({ name: 'longer' }) }).toEqual({ name: 'longer', extra: 0 });
  expect(issuesOf(() => new Changed(untyped({})))).toEqual(['name: is required']);
});

test('an inherited constant cannot be replaced by an object', () => {
  const definition = { extends: Root, constants: { LIMIT: { max: 2 } } };
  expect(violationsOf(() => defineModel('Child', definition))).toEqual(['constant-type LIMIT']);
});

test('omit lasts for descendants, until one redeclares the field', () => {
  const Bare = defineModel('Bare', { abstract: true, extends: Root, omit: ['note'] });
  const Again = defineModel('Again', { extends: Bare, fields: { note: field.integer() } });
  expect(Object.keys(defineModel('Leaf', { extends: Bare }).meta.fields)).toEqual(['name']);
  expect(Again.meta.fields.note.kind).toBe('integer');
  expect(() => defineModel('Typo', { extends: Root, omit: [untyped('nte')] })).toThrow(
    "Did you mean 'note'?",
  );
});

describe('several parents', () => {
  const Plain = defineModel('Plain', { abstract: true, extends: Root });
  const Derived = defineModel('Derived', {
    abstract: true,
    extends: Root,
    omit: ['note'],
    fields: { name: field.text({ default: 'derived' }) },
    constants: { LIMIT: 2 },
  });

  test('in a diamond the more derived definition wins, in either order', () => {
    const One = defineModel('One', { extends: [Plain, Derived] });
    const Two = defineModel('Two', { extends: [Derived, Plain, Root] });
    for (const Leaf of [One, Two]) {
      expect([{ ...new Leaf() }, Leaf.LIMIT]).toEqual([{ name: 'derived' }, 2]);
      expect([Root, Plain, Derived].every((Parent) => new Leaf() instanceof Parent)).toBe(true);
    }
  });

  test('parents that disagree need the child to redeclare', () => {
    const Rival = defineModel('Rival', {
      abstract: true,
      fields: { name: field.integer() },
      constants: { LIMIT: 3 },
    });
    expect(faultsOf(() => defineModel('Leaf', { extends: [Plain, Rival] }))).toEqual([
      "Root and Rival disagree on 'name' in 'fields'. Redeclare it in Leaf.",
      "Root and Rival disagree on 'LIMIT' in 'constants'. Redeclare it in Leaf.",
    ]);
    expect(
      defineModel('Leaf', { extends: [Plain, Rival], omit: ['name'], constants: { LIMIT: 4 } }).LIMIT,
    ).toBe(4);
  });

  test('parents agree when they say the same, and only then', () => {
    const parent = (name: string, pattern: RegExp, year: number) =>
      defineModel(name, {
        abstract: true,
        fields: {
          code: field.text({ pattern }),
          at: field.dateTime({ min: Object.freeze(new Date(year, 0)) }),
        },
      });
    const same = defineModel('Leaf', { extends: [parent('A', /a/, 2000), parent('B', /a/, 2000)] });
    expect(Object.keys(same.meta.fields)).toEqual(['code', 'at']);
    const differing = [parent('A', /a/, 2000), parent('B', /b/, 2001)];
    expect(faultsOf(() => defineModel('Leaf', { extends: differing }))).toHaveLength(2);
  });

  test("every validate runs once, a parent's first", () => {
    const Top = defineModel('Top', { abstract: true, validate: () => 'top' });
    const Left = defineModel('Left', { abstract: true, extends: Top, validate: () => 'left' });
    const Right = defineModel('Right', { abstract: true, extends: Top, validate: () => 'right' });
    const Leaf = defineModel('Leaf', { extends: [Left, Right], validate: () => 'leaf' });
    expect(issuesOf(() => new Leaf())).toEqual([': top', ': left', ': right', ': leaf']);
  });
});

test('an abstract model has no instances, and class syntax points to extends', () => {
  class Sub extends defineModel('Book', {}) {}
  expect(() => Reflect.construct(Root, [])).toThrow(/Root is abstract/);
  expect(() => new Sub()).toThrow("defineModel('Sub', { extends: Parent })");
});
