import { describe, expect, test } from '@jest/globals';
import {
  defineClass,
  defineModel,
  type Timing,
  type TraceEvent,
  timed,
  trace,
  ValidationError,
  validateArgs,
} from 'modelsmith/core';
import * as z from 'zod';
import { issuesOf, untyped } from '../failures.js';

const failure = new Error('failed');
const methods = {
  add: (a: number, b: number): number => a + b,
  async load(): Promise<string> {
    return 'loaded';
  },
  fail(): never {
    throw failure;
  },
  reject: (): Promise<never> => Promise.reject(failure),
};

describe('trace', () => {
  test('it reports each call and how it ended, sync or async', async () => {
    const events: TraceEvent[] = [];
    const job = new (defineClass('Job', { plugins: [trace((event) => events.push(event))], methods }))();
    expect(job.add(1, 2)).toBe(3);
    expect(() => job.fail()).toThrow(failure);
    expect(await job.load()).toBe('loaded');
    await expect(job.reject()).rejects.toBe(failure);
    expect(events.slice(0, 2)).toEqual([
      { type: 'call', className: 'Job', method: 'add', args: [1, 2] },
      { type: 'return', className: 'Job', method: 'add', args: [1, 2], result: 3 },
    ]);
    expect(events.filter(({ type }) => type !== 'call').slice(1)).toMatchObject([
      { type: 'throw', method: 'fail', error: failure },
      { type: 'return', method: 'load', result: 'loaded' },
      { type: 'throw', method: 'reject', error: failure },
    ]);
    expect([job.add.name, job.add.length]).toEqual(['add', 2]);
  });

  test('an inherited method is traced once, under the class that it was called on', () => {
    const calls: string[] = [];
    const plugins = [trace(({ type, className }) => type === 'call' && calls.push(String(className)))];
    const Base = defineModel('Base', { abstract: true, plugins, methods, statics: { make: () => 1 } });
    const Note = defineModel('Note', { extends: Base });
    const Child = defineClass('Child', { extends: defineClass('Parent', { plugins, methods }) });
    expect([new Note().add(1, 1), Note.make(), new Child().add(1, 1)]).toEqual([2, 1, 2]);
    expect(calls).toEqual(['Note', 'Note', 'Child']);
  });

  test('it leaves accessors, classes and lazy promises alone', () => {
    class Lazy extends Promise<void> {
      // biome-ignore lint/suspicious/noThenProperty: a query builder runs when `then` is called
      override then(): never {
        throw new Error('started');
      }
    }
    const lazy = new Lazy(() => {});
    const Job = defineClass('Job', {
      plugins: [trace(() => {})],
      statics: { lazyClass: Lazy },
      methods: {
        query: () => lazy,
        get broken(): never {
          throw new Error('read');
        },
      },
    });
    expect(new Job().query() === lazy && Job.lazyClass === Lazy).toBe(true);
  });
});

describe('timed', () => {
  test('as a plugin, it reports every method', async () => {
    const timings: Timing[] = [];
    const job = new (defineClass('Job', { plugins: [timed((timing) => timings.push(timing))], methods }))();
    job.add(1, 2);
    await expect(job.reject()).rejects.toBe(failure);
    expect(timings).toEqual([
      { className: 'Job', method: 'add', durationMs: expect.any(Number), failed: false },
      { className: 'Job', method: 'reject', durationMs: expect.any(Number), failed: true },
    ]);
  });

  test('as a wrapper, it reports once the promise has settled', async () => {
    const timings: Timing[] = [];
    let finish = (_value: number): void => {};
    const wait = timed((timing) => timings.push(timing))(function wait() {
      return new Promise<number>((resolve) => {
        finish = resolve;
      });
    });
    const waiting = wait();
    await Promise.resolve();
    expect(timings).toEqual([]);
    finish(7);
    expect(await waiting).toBe(7);
    expect(timings).toMatchObject([{ className: undefined, method: 'wait', failed: false }]);
  });

  test('misuse is explained', () => {
    expect(() => timed(untyped(undefined))).toThrow(/takes a function/);
    expect(() => trace(untyped('log'))).toThrow(/takes a function/);
    expect(() => timed(() => {})(untyped(class {}))).toThrow(/applies to a method/);
    expect(() => timed(() => {})(() => 1, untyped({ kind: 'getter' }))).toThrow(/applies to a method/);
    expect(() => timed(() => {})({}, 'size', { get: () => () => 1 })).toThrow(/applies to a method/);
  });
});

describe('validateArgs', () => {
  const known = z.string().refine(async (name) => name === 'ann', 'is unknown');

  test('the function gets what the schemas give, and further arguments as they are', () => {
    const list = (...args: unknown[]): unknown[] => args;
    const checked = validateArgs(z.string().trim(), z.number().default(1), z.string().optional())(list);
    expect(checked(' a ')).toEqual(['a', 1]);
    expect(checked(' a ')).toHaveLength(2);
    expect(checked('a', 2, 'b', null)).toEqual(['a', 2, 'b', null]);
  });

  test('all wrong arguments come in one error, and the method does not run', () => {
    class Bank {
      #sent = 0;
      @validateArgs(z.object({ iban: z.string('needs text') }), z.number().positive('must be positive'))
      send(_to: { iban: string }, amount: number): number {
        this.#sent += amount;
        return this.#sent;
      }
    }
    const bank = new Bank();
    expect(issuesOf(() => bank.send(untyped({}), -1))).toEqual(['0.iban: needs text', '1: must be positive']);
    expect(() => bank.send({ iban: 'a' }, 0)).toThrow(/^Invalid arguments of Bank\.send\(\):/);
    expect(bank.send({ iban: 'a' }, 2)).toBe(2);
  });

  test('an async function rejects and may have async schemas, under another wrapper too', async () => {
    const greet = validateArgs(known)(timed(() => {})(async (name: string) => `hello ${name}`));
    expect(await greet('ann')).toBe('hello ann');
    await expect(greet('bob')).rejects.toBeInstanceOf(ValidationError);
  });

  test('misuse is explained', () => {
    expect(() => validateArgs(known)(function find(_name: string) {})('ann')).toThrow(
      /find\(\).*Declare it async/,
    );
    expect(() => validateArgs(untyped(String))).toThrow(/a zod 4 schema for each argument/);
  });
});
