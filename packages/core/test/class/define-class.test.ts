import { inspect } from 'node:util';
import { describe, expect, test } from '@jest/globals';
import { defineClass, defineModel, ModelDefinitionError } from 'modelsmith/core';
import { checkClass, enforce, off, presets, rules } from 'modelsmith/rules';
import { faultsOf, thrownBy, untyped, violationsOf } from '../failures.js';

const Shape = defineClass('Shape', {
  init(this: { side: number }, side: number) {
    if (side < 0) throw new RangeError('negative');
    this.side = side;
  },
  constants: { CORNERS: 4, UNITS: ['cm', 'in'] },
  statics: {
    label() {
      return `a ${this.name}`;
    },
  },
  methods: {
    area() {
      return this.side ** 2;
    },
    get perimeter(): number {
      return this.side * 4;
    },
    *[Symbol.iterator]() {
      yield this.side;
    },
    fail() {
      throw new Error('failed');
    },
  },
});

describe('a product is an ordinary class', () => {
  test('it has its name, members and instances', () => {
    const shape = new Shape(3);
    expect([Shape.name, Shape.label(), Shape.CORNERS]).toEqual(['Shape', 'a Shape', 4]);
    expect([shape.area(), shape.perimeter, ...shape]).toEqual([9, 12, 3]);
    expect(shape).toBeInstanceOf(Shape);
    expect(shape.constructor).toBe(Shape);
    expect(Object.keys(Shape.prototype)).toEqual([]);
    expect(() => Reflect.apply(Shape, undefined, [1])).toThrow(/without 'new'/);
  });

  test('it reads well in a log and in a stack trace', () => {
    expect(inspect(new Shape(3))).toBe('Shape { side: 3 }');
    expect(inspect(Shape)).toMatch(/^\[class Shape]/);
    expect(thrownBy(RangeError, () => new Shape(-1)).stack).toContain('at new Shape ');
    expect(thrownBy(Error, () => new Shape(1).fail()).stack).toContain('at Shape.fail ');
  });

  test("constants are read-only, and the caller's array is left alone", () => {
    const sizes = [1, 2];
    const Sized = defineClass('Sized', { constants: { SIZES: sizes } });
    expect(() => Object.assign(Shape, { CORNERS: 5 })).toThrow(/read only/);
    expect([Object.isFrozen(Sized.SIZES), Object.isFrozen(sizes)]).toEqual([true, false]);
  });

  test("a child runs its parent's constructor first, and can call its methods", () => {
    const Cube = defineClass('Cube', {
      extends: Shape,
      init(this: { side: number; volume: number }, _side: number) {
        this.volume = this.side ** 3;
      },
      constants: { CORNERS: 8 },
      methods: {
        area(): number {
          return 6 * Shape.prototype.area.call(this);
        },
      },
    });
    expect([new Cube(2).volume, new Cube(2).area(), Cube.label()]).toEqual([8, 24, 'a Cube']);
    expect([Cube.CORNERS, Shape.CORNERS]).toEqual([8, 4]);
    expect(new Cube(1)).toBeInstanceOf(Shape);
  });

  test('class syntax extends it, with super', () => {
    class Framed extends Shape {
      framed(): number {
        return super.area() + 1;
      }
    }
    expect(new Framed(2).framed()).toBe(5);
    expect(inspect(new Framed(2))).toBe('Framed { side: 2 }');
  });

  test('it extends Error, Map and a class with private members', () => {
    class Counter {
      #count = 0;
      next(): number {
        return ++this.#count;
      }
    }
    const HttpError = defineClass('HttpError', { extends: Error });
    const Cache = defineClass('Cache', { extends: Map<string, number> });
    const Twice = defineClass('Twice', {
      extends: Counter,
      methods: {
        skip() {
          return this.next() + this.next();
        },
      },
    });
    expect(new HttpError('gone')).toBeInstanceOf(Error);
    expect(new HttpError('gone').message).toBe('gone');
    expect(inspect(new Cache([['a', 1]]))).toMatch(/^Cache\(1\) .*'a' => 1/);
    expect(new Twice().skip()).toBe(3);
  });

  test('a base can require methods of its descendants only', () => {
    const Job = enforce(rules.requiredMethods(['run']), { abstract: true })(defineClass('Job'));
    expect(violationsOf(() => defineClass('Idle', { extends: Job }))).toEqual(['required-methods run']);
    expect(new (defineClass('Busy', { extends: Job, methods: { run: () => 1 } }))().run()).toBe(1);
  });

  test('a name is only ever a name', () => {
    for (const name of ['A{};throw 1;//', 'A\n', 'class', 'init', '__proto__', 'Object', 'Größe']) {
      const Named = defineClass(name, { extends: Shape, rules: off('class-name') });
      expect([Named.name, new Named(2).area()]).toEqual([name, 4]);
    }
  });
});

describe('faults', () => {
  test('all come at once, with the violations', () => {
    const error = thrownBy(ModelDefinitionError, () =>
      defineClass(
        'bad_class',
        untyped({ method: {}, init: 1, methods: { Run() {}, size: 2 }, constants: { DATA: {} } }),
      ),
    );
    expect(error.faults).toEqual([
      "'init' must be a function.",
      "'method' is not an option. Did you mean 'methods'?",
      "'size' in 'methods' must be a function.",
    ]);
    expect(error.violations.map(({ ruleId }) => ruleId)).toEqual([
      'class-name',
      'method-name',
      'constant-type',
    ]);
    expect(error.message).toMatch(/^bad_class cannot be defined:[\s\S]*rename to 'run'/);
  });

  test.each([
    [{ extends: undefined }, /import cycle/],
    [{ extends: () => {} }, /one class/],
    [{ extends: defineModel('Note', {}) }, /Note is a model/],
    [{ methods: { constructor() {} } }, /Use 'init'/],
    [{ async init() {} }, /'init' is async/],
    [{ methods: [] }, /keyed by name/],
    [{ statics: { prototype: 1 } }, /'prototype'/],
    [{ statics: { SIZE: 1 }, constants: { SIZE: 1 } }, /both a static and a constant/],
    [{ plugins: [() => {}] }, /takes plugins/],
  ])('%p', (definition, message) => {
    expect(faultsOf(() => defineClass('Thing', untyped(definition)))).toEqual([
      expect.stringMatching(message),
    ]);
  });

  test('a call with no name is explained', () => {
    expect(() => defineClass(untyped({}))).toThrow(/Give a name and an object/);
  });
});

describe('rules', () => {
  test('a bad member of a plain parent is found', () => {
    class Legacy {
      Load(): void {}
    }
    const { violations } = thrownBy(ModelDefinitionError, () => defineClass('Modern', { extends: Legacy }));
    expect(violations).toMatchObject([{ className: 'Modern', member: 'Load', declaredIn: 'Legacy' }]);
  });

  test('they pass between products and decorated classes, both ways', () => {
    const Sealed = defineClass('Sealed', { rules: rules.finalMethods(['run']), methods: { run() {} } });
    const redefine = { extends: Sealed, rules: off('final-methods'), methods: { run() {} } };
    expect(violationsOf(() => defineClass('Child', redefine))).toEqual(['final-methods run']);
    expect(() => enforce()(class lower extends Sealed {})).toThrow(/PascalCase/);
    const Snake = enforce(presets.snakeCase)(class Snake {});
    const camel = { extends: Snake, methods: { loadAll() {} } };
    expect(violationsOf(() => defineClass('Child', camel))).toEqual(['method-name loadAll']);
  });

  test('checkClass sees a product as it was defined', () => {
    expect(checkClass(Shape)).toEqual([]);
    expect(checkClass(Shape, rules.reservedNames(['area']))).toMatchObject([{ member: 'area' }]);
  });
});
