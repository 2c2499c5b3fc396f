import { describe, expect, test } from '@jest/globals';
import { defineClass, defineModel, field, inject, registry, singleton } from 'modelsmith/core';
import { faultsOf, untyped, violationsOf } from '../failures.js';

describe('singleton', () => {
  test('each class has one instance, built once, and subclasses have their own', () => {
    const built: string[] = [];
    const Config = defineClass('Config', {
      plugins: [singleton()],
      init: (path: string) => void built.push(path),
    });
    const Defined = defineClass('Defined', { extends: Config });
    class Written extends Config {}
    const classes = [Config, Defined, Written];
    const first = classes.map((Class) => new Class(Class.name));
    for (const [index, Class] of classes.entries()) expect(new Class('again')).toBe(first[index]);
    expect(first.map((instance) => instance.constructor)).toEqual(classes);
    expect(built).toEqual(['Config', 'Defined', 'Written']);
  });

  test('a construction that fails is not remembered', () => {
    const Site = defineModel('Site', { plugins: [singleton()], fields: { name: field.text() } });
    expect(() => new Site(untyped({}))).toThrow(/name: is required/);
    expect(new Site({ name: 'a' })).toBe(new Site({ name: 'b' }));
  });

  test("it keeps a parent's private members working", () => {
    class Counter {
      #count = 0;
      next(): number {
        return ++this.#count;
      }
    }
    const Ids = defineClass('Ids', { extends: Counter, plugins: [singleton()] });
    expect([new Ids().next(), new Ids().next()]).toEqual([1, 2]);
  });
});

describe('registry', () => {
  test('it collects descendants in order, without abstract models', () => {
    const events = registry();
    const Event = defineModel('Event', { abstract: true, plugins: [events] });
    const Opened = defineModel('Opened', { extends: Event });
    const Closed = defineModel('Closed', { extends: Event });
    events.all().pop();
    expect(events.all()).toEqual([Opened, Closed]);
    expect([events.get('Opened'), events.get('constructor')]).toEqual([Opened, undefined]);
    expect([events.has('Closed'), events.has('Event')]).toEqual([true, false]);
  });

  test('a class can be in several, and a name only once in each', () => {
    const [a, b] = [registry(), registry()];
    const Job = defineClass('Job', { plugins: [a, b] });
    expect(faultsOf(() => defineClass('Job', { plugins: [b] }))).toEqual([
      'Its registry already has a class named Job. Rename one.',
    ]);
    expect([a.get('Job'), b.get('Job')]).toEqual([Job, Job]);
  });
});

describe('inject', () => {
  test('functions become methods, and other values shared read-only properties', () => {
    const lines: string[] = [];
    const logging = inject({
      lines,
      log(line: string) {
        this.lines.push(line);
      },
    });
    const note = new (defineModel('Note', { plugins: [logging] }))();
    note.log('hello');
    expect(lines).toEqual(['hello']);
    expect([Object.keys(note), note.toJSON()]).toEqual([[], {}]);
    expect(() => Object.assign(note, { lines: [] })).toThrow(/only a getter/);
  });

  test("a child's injection adds to its parent's, and a declared member wins", () => {
    const Base = defineModel('Base', { abstract: true, plugins: [inject({ a: 1, b: 1, c: () => 1 })] });
    const Note = defineModel('Note', { extends: Base, plugins: [inject({ b: 2 })], methods: { c: () => 3 } });
    const note = new Note();
    expect([note.a, note.b, note.c()]).toEqual([1, 2, 3]);
  });

  test('its members are checked', () => {
    expect(violationsOf(() => defineClass('Job', { plugins: [inject({ Run() {} })] }))).toEqual([
      'method-name Run',
    ]);
    expect(() => inject(untyped(null))).toThrow(/object of members/);
  });
});
