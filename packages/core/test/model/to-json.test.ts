import { describe, expect, test } from '@jest/globals';
import { type Association, defineModel, definePlugin, field, NotLoadedError } from 'modelsmith/core';
import { issuesOf, untyped } from '../failures.js';

const File = defineModel('File', {
  fields: {
    id: field.id(),
    size: field.bigInteger({ default: 2n ** 60n }),
    at: field.dateTime({ default: new Date(0) }),
    bytes: field.binary({ default: Uint8Array.of(0, 255) }),
    data: field.json({ default: { tags: ['a'] } }),
    token: field.text({ hidden: true, default: 'secret' }),
  },
  computed: {
    summary() {
      return { sizes: [this.size], at: this.at };
    },
    unloaded(): string {
      throw new NotLoadedError('not loaded');
    },
  },
});
const [size, at] = ['1152921504606846976', '1970-01-01T00:00:00.000Z'];

test('it writes JSON data, with computed values and without hidden fields', () => {
  const json = { size, at, bytes: 'AP8=', data: { tags: ['a'] }, summary: { sizes: [size], at } };
  expect(new File().toJSON()).toStrictEqual(json);
  expect(JSON.parse(JSON.stringify({ file: new File() }))).toEqual({ file: json });
});

test('changing the result leaves the instance alone', () => {
  const file = new File();
  (file.toJSON().data as { tags: string[] }).tags.pop();
  expect(file.data).toEqual({ tags: ['a'] });
});

test('a cycle through a computed value ends at the key', () => {
  const Ring = defineModel('Ring', {
    fields: { id: field.id(), name: field.text({ default: 'a' }) },
    computed: {
      members(): unknown[] {
        return [this];
      },
    },
  });
  expect(new Ring({ id: 1 }).toJSON()).toEqual({ id: 1, name: 'a', members: [{ id: 1 }] });
});

test('large binary values survive the round trip', () => {
  const bytes = Uint8Array.from({ length: 200_000 }, (_, index) => index % 251);
  const { bytes: back = [] } = File.parse(new File({ bytes }).toJSON({ include: ['bytes'] }));
  expect(Buffer.from(back).equals(bytes)).toBe(true);
});

test('include and exclude select, and never reveal a hidden field', () => {
  const file = new File();
  expect(file.toJSON({ include: ['size', 'at', untyped('token')], exclude: ['at'] })).toEqual({ size });
  expect(() => file.toJSON({ exclude: [untyped('sise')] })).toThrow("Did you mean 'size'?");
  expect(() => file.toJSON(untyped({ exlude: ['size'] }))).toThrow("Did you mean 'exclude'?");
});

describe('with relations that a plugin supplies', () => {
  const links = { boss: new WeakMap<object, object>(), staff: new WeakMap<object, object>() };
  const associate = (name: keyof typeof links, keyField?: string): Association => ({
    name,
    keyField,
    get target(): Association['target'] {
      return Person;
    },
    assign(instance, value) {
      links[name].set(instance, value as object);
      if (keyField) Object.assign(instance, { [keyField]: (value as { id: number }).id });
    },
    loaded: (instance) => links[name].get(instance),
  });
  const related = definePlugin({
    name: 'related',
    prepare(draft) {
      draft.meta.relations = { boss: associate('boss', 'bossId'), staff: associate('staff') };
    },
  });
  const Person = defineModel('Person', {
    plugins: [related],
    fields: { id: field.id(), name: field.text(), bossId: field.integer({ nullable: true }) },
  });
  const ann = new Person({ id: 1, name: 'Ann' });
  const bob = new Person(untyped({ id: 2, name: 'Bob', boss: ann }));
  links.staff.set(ann, [bob]);

  test('it follows what is loaded, and ends cycles', () => {
    expect(ann.toJSON()).toEqual({
      id: 1,
      name: 'Ann',
      bossId: null,
      staff: [{ id: 2, name: 'Bob', bossId: 1 }],
    });
    expect(bob.toJSON()).toMatchObject({ bossId: 1, boss: { name: 'Ann', staff: [{ id: 2 }] } });
  });

  test('paths reach into relations', () => {
    expect(bob.toJSON({ include: [untyped('boss__name')] })).toEqual({ boss: { name: 'Ann' } });
    expect(ann.toJSON(untyped({ include: ['staff', 'staff__id'], exclude: ['staff__bossId'] }))).toEqual({
      staff: [{ id: 2, name: 'Bob' }],
    });
  });

  test('parse takes a key under either name, but not under both', () => {
    expect(Person.parse({ name: 'Cy', boss: '1' })).toEqual({ name: 'Cy', bossId: 1 });
    expect(issuesOf(() => Person.parse({ name: 'Cy', bossId: 1, boss: 2 }))).toEqual([
      "boss: is given twice; send only 'bossId'",
    ]);
    expect(() => new Person(untyped({ name: 'Cy', constructor: 1 }))).toThrow('constructor: is not a field');
  });
});
