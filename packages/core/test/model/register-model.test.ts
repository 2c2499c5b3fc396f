import { expect, test } from '@jest/globals';
import { transformSync } from 'esbuild';
import { defineModel, field, metaclass, registerModel } from 'modelsmith/core';
import { checkClass, rules } from 'modelsmith/rules';
import { faultsOf, untyped, violationsOf } from '../failures.js';

const note = () => defineModel('Note', { fields: { text: field.text() } });

test('a constructor runs once for each instance, and may change the values', () => {
  let built = 0;
  class Note extends note() {
    #serial = ++built;
    constructor(text: string) {
      super({ text: text.trim() });
    }
    get label(): string {
      return `${this.#serial}. ${this.text}`;
    }
  }
  registerModel(Note);
  expect([new Note(' a ').label, new Note('b').label]).toEqual(['1. a', '2. b']);
  expect(() => new Note(untyped({ trim: () => 1 }))).toThrow('Invalid Note');
});

test('a model has one class, with any mixins under it', () => {
  const Model = note();
  const loud = (Base: typeof Model) =>
    class extends Base {
      shout(): string {
        return this.text.toUpperCase();
      }
    };
  const Note = registerModel(class Note extends loud(Model) {});
  expect(new Note({ text: 'a' }).shout()).toBe('A');
  for (const Other of [class Second extends Model {}, class Sub extends Note {}]) {
    expect(() => registerModel(Other)).toThrow('already has the class Note');
    expect(() => new Other({ text: 'a' })).toThrow('is not the class of the model Note');
  }
  expect(() => defineModel('Child', untyped({ extends: Note }))).toThrow('Note, which is concrete');
});

test('the rules see its members, and a refused class leaves the model free', () => {
  const Model = note();
  class Bad extends Model {
    static LIMITS = {};
    Load(): void {}
  }
  expect(violationsOf(() => registerModel(Bad))).toEqual(['method-name Load', 'constant-type LIMITS']);
  const Note = registerModel(class Note extends Model {});
  expect(checkClass(Note, rules.requiredMethods(['toJSON']))).toEqual([]);
});

test('misuse is explained', () => {
  const hiding = Object.defineProperty(class Note extends note() {}.prototype, 'text', {
    get: () => '',
  }).constructor;
  expect(faultsOf(() => registerModel(untyped(hiding)))).toEqual([
    expect.stringContaining("'text' would hide the field"),
  ]);
  expect(() => registerModel(untyped(class Plain {}))).toThrow('takes a class over a model');
  expect(() => registerModel(untyped(undefined))).toThrow('takes a class over a model');
  expect(() => metaclass()(class Note extends note() {})).toThrow('pass its class to registerModel');
});

test.each([
  ['as it is written', 'text!: string', {}],
  ['minified', 'other = 1; text = ""', { minify: true }],
  ['with a computed name', '["te" + globalThis.String("xt")] = ""', {}],
  [
    'compiled to a call',
    'text = ""',
    { target: 'es2020', tsconfigRaw: { compilerOptions: { useDefineForClassFields: true } } },
  ],
  [
    'compiled to an assignment',
    'text = ""',
    { tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } } },
  ],
])('a class field named like a field is refused: %s', (_, body, options) => {
  const { code } = transformSync(`use(class Note extends Model { ${body} })`, { loader: 'ts', ...options });
  const use = (Class: ReturnType<typeof note>) => new (registerModel(Class))({ text: 'a' });
  expect(() => new Function('Model', 'use', code)(note(), use)).toThrow(
    "Its class field 'text' would overwrite",
  );
});

test('a constructor may derive one field from another', () => {
  class Note extends note() {
    constructor(...args: [{ text: string }]) {
      super(...args);
      this.text = this.text.trim();
    }
  }
  expect(new (registerModel(Note))({ text: ' a ' }).text).toBe('a');
});

test('classes over an abstract model hand down their members, the more derived one winning', () => {
  const Root = defineModel('Root', { abstract: true, methods: { greet: (): string => 'hello' } });
  class Polite extends Root {
    #count = 0;
    next(): number {
      return ++this.#count;
    }
  }
  class Counter extends Root {
    #count = 0;
    next(): number {
      return ++this.#count;
    }
  }
  class Twice extends Counter {
    override next(): number {
      return super.next() + super.next();
    }
  }
  const One = defineModel('One', { extends: Counter });
  const Both = defineModel('Both', { extends: [Twice, Counter] });
  expect([new One().next(), new Both().next(), new Both().greet()]).toEqual([1, 3, 'hello']);
  expect([new One() instanceof Counter, new One() instanceof Twice, new Both() instanceof Root]).toEqual([
    true,
    false,
    true,
  ]);
  expect(faultsOf(() => defineModel('Torn', { extends: [Polite, Counter] }))).toEqual([
    "Polite and Counter disagree on 'next' in 'methods'. Redeclare it in Torn.",
  ]);
});
