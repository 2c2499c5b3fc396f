// Random expressions, each with a plain function that says what it must give. It shares no code with the ORM.
// All numbers are small multiples of a power of two, so JavaScript's arithmetic on them is exact.
import { F, not, or, value, when } from 'modelsmith';
import type { Random } from '../reading/random.js';
import { clockAt, PARTS, shift, truncate } from './calendar.js';

export type Row = Record<string, unknown>;
export type Kind = 'integer' | 'bigInteger' | 'decimal' | 'float' | 'text' | 'dateTime' | 'date' | 'boolean';

// biome-ignore lint/suspicious/noExplicitAny: the trees are random, so no static type describes them
export type Loose = any;

export interface Sample {
  readonly kind: Kind;
  readonly text: string;
  /** An expression or, if `isBare`, a constant. */
  readonly given: Loose;
  readonly isBare?: boolean;
  evaluate(row: Row): Loose;
}

export const NUMBERS: Kind[] = ['integer', 'bigInteger', 'decimal', 'float'];
export const KINDS: Kind[] = [...NUMBERS, 'text', 'dateTime', 'date', 'boolean'];
const ZONES = ['UTC', 'America/New_York', 'Europe/Paris', 'Asia/Kathmandu'];
const QUARTERS = [-2.5, -0.75, 0, 0.5, 1.25, 3, 15];

/** The values of each kind. Each column is named for its kind. */
export const VALUES: Record<Kind, unknown[]> = {
  integer: [-7, -1, 0, 2, 5, 15],
  bigInteger: [-3, 0, 4, 25],
  decimal: QUARTERS,
  float: QUARTERS,
  text: ['', 'a', ' ab ', 'Ab%', 'é😀b', 'b_a'],
  dateTime: [
    '2024-03-10T06:30:00.250Z',
    '2024-11-03T05:30:00Z',
    '2024-11-03T06:30:59.999Z',
    '2024-02-29T23:45:00Z',
    '2021-01-03T23:30:00Z',
    '2024-12-31T01:30:00Z',
    '2023-03-25T01:30:00Z',
  ].map((text) => new Date(text)),
  date: ['2024-02-29', '2021-01-01', '2024-12-30', '2023-01-31'],
  boolean: [true, false],
};

const asInstant = (day: string): Date => new Date(`${day}T00:00:00Z`);
const asDay = (instant: Date): string => instant.toISOString().slice(0, 10);
const away = (number: number): number => Math.sign(number) * Math.round(Math.abs(number));
const points = (text: string): string[] => [...text];
const same = (a: unknown, b: unknown): boolean => (a instanceof Date ? +a === +(b as Date) : a === b);

export class Generator {
  constructor(readonly random: Random) {}

  /** An expression, and never a bare constant. */
  expression(kind: Kind, depth: number): Sample {
    if (depth === 0) return { kind, text: kind, given: F(kind), evaluate: (row) => row[kind] };
    const own = NUMBERS.includes(kind) ? this.#numbers(kind, depth - 1) : this.#others(kind, depth - 1);
    return this.random.pick([...own, ...this.#general(kind, depth - 1)])();
  }

  /** A value that leaves the kind of the expression beside it as it is. */
  operand(kind: Kind, depth: number): Sample {
    const { random } = this;
    if (random.below(2) === 0)
      return this.expression(
        NUMBERS.includes(kind) ? random.pick(NUMBERS.slice(0, NUMBERS.indexOf(kind) + 1)) : kind,
        random.below(depth + 1),
      );
    const constant = random.pick(VALUES[kind]);
    return { kind, text: JSON.stringify(constant), given: constant, isBare: true, evaluate: () => constant };
  }

  condition(depth: number): Sample {
    const { random } = this;
    if (depth > 0 && random.below(4) === 0) {
      const [a, b] = [this.condition(depth - 1), this.condition(depth - 1)];
      const evaluate = (row: Row): boolean => a.evaluate(row) || !b.evaluate(row);
      return {
        kind: 'boolean',
        text: `(${a.text} or not ${b.text})`,
        given: or(a.given, not(b.given)),
        evaluate,
      };
    }
    const kind = random.pick(KINDS.filter((each) => each !== 'bigInteger'));
    const tests: Record<string, (a: Loose, b: Loose) => boolean> =
      kind === 'text'
        ? {
            contains: (a, b) => a.includes(b),
            endswith: (a, b) => a.endsWith(b),
            istartswith: (a, b) => a.toLowerCase().startsWith(b.toLowerCase()),
          }
        : { gt: (a, b) => a > b, lte: (a, b) => a <= b };
    const lookup = random.pick(['exact', 'ne', ...Object.keys(tests)]);
    const other = this.operand(kind, depth);
    const evaluate = (row: Row): boolean => {
      const [a, b] = [row[kind], other.evaluate(row)];
      if (a === null || b === null) return lookup === 'ne' && a !== b;
      return tests[lookup]?.(a, b) ?? same(a, b) === (lookup === 'exact');
    };
    return {
      kind: 'boolean',
      text: `{${kind}__${lookup}: ${other.text}}`,
      given: { [`${kind}__${lookup}`]: other.given },
      evaluate,
    };
  }

  #general(kind: Kind, depth: number): (() => Sample)[] {
    const pair = (name: string, pick: (a: Loose, b: Loose) => unknown) => (): Sample => {
      const [a, b] = [this.expression(kind, depth), this.operand(kind, depth)];
      return {
        kind,
        text: `${a.text}.${name}(${b.text})`,
        given: a.given[name](b.given),
        evaluate: (row) => pick(a.evaluate(row), b.evaluate(row)),
      };
    };
    const branches = (): Sample => {
      const [first, second] = [this.condition(depth), this.condition(0)];
      const [a, b, c] = [this.operand(kind, depth), this.expression(kind, depth), this.operand(kind, 0)];
      const hasElse = this.random.below(2) === 0;
      const open = (when as Loose)(first.given, a.given).when(second.given, b.given);
      return {
        kind,
        text: `when(${first.text}, ${a.text}).when(${second.text}, ${b.text})${hasElse ? `.else(${c.text})` : ''}`,
        given: hasElse ? open.else(c.given) : open,
        evaluate: (row) =>
          first.evaluate(row)
            ? a.evaluate(row)
            : second.evaluate(row)
              ? b.evaluate(row)
              : hasElse
                ? c.evaluate(row)
                : null,
      };
    };
    // The order of text is the database's own.
    const ordered = [
      pair('atLeast', (a, b) => (a === null || (b !== null && b > a) ? b : a)),
      pair('atMost', (a, b) => (a === null || (b !== null && b < a) ? b : a)),
    ];
    return [
      pair('orElse', (a, b) => a ?? b),
      pair('nullIf', (a, b) => (same(a, b) ? null : a)),
      branches,
      ...(kind === 'text' ? [] : ordered),
    ];
  }

  #numbers(kind: Kind, depth: number): (() => Sample)[] {
    const { random } = this;
    const isWhole = kind === 'integer' || kind === 'bigInteger';
    const on = (name: string, apply: (...values: Loose[]) => unknown, ...more: Sample[]): Sample =>
      call(kind, this.expression(kind, depth), name, more, apply);
    const divisor = (): Sample => constant(random.pick([-2, 4]));
    const parts = (): Sample => {
      const [step, zone] = [random.pick(Object.keys(PARTS)), random.pick(ZONES)];
      return call(
        kind,
        this.expression('dateTime', depth),
        'part',
        [constant(step), constant({ zone })],
        (instant) => PARTS[step](clockAt(instant, zone)),
      );
    };
    const dayParts = (): Sample => {
      const step = random.pick(Object.keys(PARTS).slice(0, 7));
      return call(kind, this.expression('date', depth), 'part', [constant(step)], (day) =>
        PARTS[step](asInstant(day)),
      );
    };
    const length = (): Sample =>
      call(kind, this.expression('text', depth), 'length', [], (text) => points(text).length);
    return [
      () => on('add', (a, b) => a + b, this.operand(kind, depth)),
      () => on('sub', (a, b) => a - b, this.operand(kind, depth)),
      () => on('mul', (a, b) => a * b, this.operand(kind, 0)),
      () => on('div', (a, b) => (isWhole ? Math.trunc(a / b) : a / b), divisor()),
      () => on('mod', (a, b) => a % b, divisor()),
      () => on('abs', Math.abs),
      () => on('floor', Math.floor),
      () => on('ceil', Math.ceil),
      () =>
        on('round', (a, digits) => away(a / 10 ** -digits) * 10 ** -digits, constant(random.pick([0, -1]))),
      ...(kind === 'integer' ? [parts, dayParts, length] : []),
    ];
  }

  #others(kind: Kind, depth: number): (() => Sample)[] {
    const { random } = this;
    const on = (name: string, apply: (...values: Loose[]) => unknown, ...more: Sample[]): Sample =>
      call(kind, this.expression(kind, depth), name, more, apply);
    const [zone, months, days, hours] = [
      random.pick(ZONES),
      random.pick([0, 1, -1, 12]),
      random.pick([0, 1, -3]),
      random.pick([0, 1, -25]),
    ];
    const units = ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second'];
    if (kind === 'dateTime') {
      return [
        () =>
          on(
            'trunc',
            (instant, unit) => truncate(instant, unit, zone),
            constant(random.pick(units)),
            constant({ zone }),
          ),
        () =>
          on(
            'add',
            (instant) => new Date(+shift(instant, months, days, zone) + hours * 3_600_000),
            constant({ months, days, hours }),
            constant({ zone }),
          ),
      ];
    }
    if (kind === 'date') {
      return [
        () =>
          on(
            'trunc',
            (day, unit) => asDay(truncate(asInstant(day), unit, 'UTC')),
            constant(random.pick(units.slice(0, 5))),
          ),
        () =>
          on('sub', (day) => asDay(shift(asInstant(day), -months, -days, 'UTC')), constant({ months, days })),
        () =>
          call(
            kind,
            this.expression('dateTime', depth),
            'part',
            [constant('date'), constant({ zone })],
            (instant) => asDay(clockAt(instant, zone)),
          ),
      ];
    }
    if (kind === 'boolean') {
      const condition = this.condition(depth);
      return [
        () => ({ ...condition, text: `when(${condition.text})`, given: (when as Loose)(condition.given) }),
      ];
    }
    const position = (): Sample =>
      random.below(3) === 0 ? this.expression('integer', 0) : constant(random.below(7) - 3);
    const joined = (): Sample => {
      const [a, b] = [this.operand(kind, depth), this.operand(kind, depth)];
      return {
        kind,
        text: `${a.text}.concat(${b.text})`,
        given: (a.isBare ? value(a.given) : a.given).concat(b.given),
        evaluate: (row) => `${a.evaluate(row) ?? ''}${b.evaluate(row) ?? ''}`,
      };
    };
    return [
      () => on('lower', (text) => text.toLowerCase()),
      () => on('upper', (text) => text.toUpperCase()),
      () => on('trim', (text) => text.trim()),
      () =>
        on(
          'slice',
          (text, start, end) => points(text).slice(start, end).join(''),
          ...random.some(1, 2, position),
        ),
      () =>
        on(
          'replace',
          (text, found, put) => (found === '' ? text : text.replaceAll(found, put)),
          this.operand(kind, 0),
          this.operand(kind, 0),
        ),
      joined,
    ];
  }
}

function constant(given: unknown): Sample {
  return { kind: 'text', text: JSON.stringify(given), given, evaluate: () => given };
}

/** A method that gives NULL if any of its operands is. */
function call(
  kind: Kind,
  on: Sample,
  name: string,
  more: Sample[],
  apply: (...values: Loose[]) => unknown,
): Sample {
  return {
    kind,
    text: `${on.text}.${name}(${more.map(({ text }) => text)})`,
    given: on.given[name](...more.map(({ given }) => given)),
    evaluate(row) {
      const values = [on, ...more].map((each) => each.evaluate(row));
      return values.includes(null) ? null : apply(...values);
    },
  };
}
