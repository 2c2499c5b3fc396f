// The methods of an expression. Each checks what it can without a model, and gives a new expression.
import { Field } from '@modelsmith/core';
import { isRecord, readOptions, wholeNumber } from '../arguments.js';
import { type OperationName, STEPS, UNITS } from '../dialect/operations.js';
import { QueryDefinitionError } from '../errors.js';
import { nameIn, readSearch, readZone } from './expression-arguments.js';
import type { CallNode, Node } from './expression-nodes.js';
import { LIMITS } from './limits.js';

/** What `and`, `or` and `not` give. */
export class Junction {
  constructor(
    readonly type: 'and' | 'or' | 'not',
    readonly parts: readonly unknown[],
  ) {}
}

function junction(type: Junction['type']): (...parts: unknown[]) => Junction {
  return (...parts) => {
    if (parts.length === 0) throw new QueryDefinitionError(`${type}() needs at least one condition.`);
    return new Junction(type, parts);
  };
}

export const and = junction('and');
export const or = junction('or');
export const not = junction('not');

export class Sorted {
  readonly nulls: 'first' | 'last' | undefined;

  constructor(
    readonly expression: Expression,
    readonly direction: 'asc' | 'desc',
    options: unknown,
  ) {
    const { nulls } = readOptions(`${direction}()`, options, ['nulls']);
    if (nulls !== undefined && nulls !== 'first' && nulls !== 'last') {
      throw new QueryDefinitionError("The option 'nulls' must be 'first' or 'last'.");
    }
    this.nulls = nulls;
  }
}

function call(name: OperationName, operands: readonly unknown[], more?: Partial<CallNode>): Expression {
  return new Expression({ type: 'call', name, operands, ...more });
}

export class Expression {
  constructor(readonly node: Node) {}

  orElse(other: unknown): Expression {
    return call('orElse', [this, other]);
  }

  nullIf(other: unknown): Expression {
    return call('nullIf', [this, other]);
  }

  atLeast(other: unknown): Expression {
    return call('atLeast', [this, other]);
  }

  atMost(other: unknown): Expression {
    return call('atMost', [this, other]);
  }

  cast(field: unknown): Expression {
    if (field instanceof Field) return new Expression({ type: 'cast', of: this, field });
    throw new QueryDefinitionError('cast() and typed() take a plain field, such as field.integer().');
  }

  add(other: unknown, options?: unknown): Expression {
    return isRecord(other) ? shifted(this, 'add', other, options) : call('add', [this, other]);
  }

  sub(other: unknown, options?: unknown): Expression {
    return isRecord(other) ? shifted(this, 'sub', other, options) : call('sub', [this, other]);
  }

  mul(other: unknown): Expression {
    return call('mul', [this, other]);
  }

  div(other: unknown): Expression {
    return call('div', [this, other]);
  }

  mod(other: unknown): Expression {
    return call('mod', [this, other]);
  }

  abs(): Expression {
    return call('abs', [this]);
  }

  round(digits: unknown = 0): Expression {
    const most = LIMITS.roundedDigits;
    return call('round', [this], {
      setting: String(wholeNumber('The digits for round()', digits, -most, most)),
    });
  }

  floor(): Expression {
    return call('floor', [this]);
  }

  ceil(): Expression {
    return call('ceil', [this]);
  }

  lower(): Expression {
    return call('lower', [this]);
  }

  upper(): Expression {
    return call('upper', [this]);
  }

  trim(): Expression {
    return call('trim', [this]);
  }

  length(): Expression {
    return call('length', [this]);
  }

  slice(start: unknown, end?: unknown): Expression {
    const positions = end === undefined ? [start] : [start, end];
    for (const position of positions.filter((each) => !(each instanceof Expression)))
      wholeNumber('A position for slice()', position, -(2 ** 30), 2 ** 30);
    const setting = typeof start === 'number' && start >= 0 ? 'forward' : '';
    return call('slice', [this, ...positions], { setting });
  }

  replace(found: unknown, replacement: unknown): Expression {
    return call('replace', [this, found, replacement]);
  }

  concat(...others: unknown[]): Expression {
    if (others.length < LIMITS.operations) return call('concat', [this, ...others]);
    throw new QueryDefinitionError(`concat() joins at most ${LIMITS.operations} texts. Call it twice.`);
  }

  relevance(search: unknown): Expression {
    const { text, language } = readSearch('relevance()', search);
    return call('relevance', [this, text], { setting: language });
  }

  trunc(unit: unknown, options?: unknown): Expression {
    const setting = nameIn(UNITS, 'trunc()', unit);
    return zoned('trunc', [this], readZone('trunc()', options), {
      setting,
      label: `trunc('${setting}')`,
      on: UNITS[setting],
    });
  }

  part(step: unknown, options?: unknown): Expression {
    const setting = nameIn(STEPS, 'part()', step);
    const { operation, after } = STEPS[setting];
    return zoned(operation, [this], readZone('part()', options), {
      setting,
      label: `part('${setting}')`,
      on: after,
    });
  }

  at(...keys: unknown[]): Expression {
    if (keys.length > 0) return new Expression({ type: 'keys', of: this, keys });
    throw new QueryDefinitionError('at() needs at least one key.');
  }

  over(options?: unknown): Expression {
    const { node } = this;
    if (node.type !== 'aggregate' && node.type !== 'windowFunction')
      throw new QueryDefinitionError(
        "over() must come straight after an aggregate or a window function, as in sum('price').over().",
      );
    return new Expression({
      type: 'window',
      of: node,
      options: readOptions('over()', options, ['partitionBy', 'orderBy', 'rows']),
    });
  }

  asc(options?: unknown): Sorted {
    return new Sorted(this, 'asc', options);
  }

  desc(options?: unknown): Sorted {
    return new Sorted(this, 'desc', options);
  }

  /** Whatever would send an expression as a JSON parameter, such as `db.raw`, fails here. */
  toJSON(): never {
    throw new QueryDefinitionError('An expression has no value of its own. Give it to a QuerySet.');
  }
}

/** An operation on dates, with the zone as its last operand if there is one. */
function zoned(
  name: OperationName,
  operands: readonly unknown[],
  zone: string | undefined,
  more: Partial<CallNode>,
): Expression {
  if (zone === undefined) return call(name, operands, more);
  return call(name, [...operands, zone], { ...more, label: `${more.label} with a zone`, on: 'dateTime' });
}

const DURATION = {
  months: { years: 12, months: 1 },
  days: { days: 1 },
  seconds: { hours: 3600, minutes: 60, seconds: 1 },
};

/** Years, months and days move along the calendar. Hours, minutes and seconds are time that passes. */
function shifted(value: Expression, method: 'add' | 'sub', given: unknown, options: unknown): Expression {
  const label = `${method}()`;
  const duration = readOptions(label, given, Object.values(DURATION).flatMap(Object.keys));
  const [months, days, seconds] = Object.values(DURATION).map((units) => {
    const amounts = Object.entries(units)
      .filter(([unit]) => unit in duration)
      .map(([unit, size]) =>
        scaled(`'${unit}' in ${label}`, duration[unit], method === 'add' ? size : -size),
      );
    return amounts.length === 0 ? undefined : amounts.reduce(sumOf);
  });
  if (Object.keys(duration).length === 0)
    throw new QueryDefinitionError(`${label} needs an amount, such as { days: 7 }.`);
  const zone = readZone(label, options);
  // With nothing to add, going to the zone's clocks and back would still move an instant in the hour that they repeat.
  const onCalendar = (): Expression =>
    zoned('addCalendar', [value, months ?? 0, days ?? 0], months || days ? zone : undefined, { label });
  if (seconds === undefined) return onCalendar();
  return call('addSeconds', [months || days ? onCalendar() : value, seconds], {
    label: `${label} of hours, minutes or seconds`,
  });
}

function scaled(what: string, amount: unknown, factor: number): Expression | number {
  if (amount instanceof Expression) return factor === 1 ? amount : amount.mul(factor);
  return wholeNumber(what, amount, -(10 ** 12), 10 ** 12) * factor;
}

function sumOf(a: Expression | number, b: Expression | number): Expression | number {
  return typeof a === 'number' && typeof b === 'number' ? a + b : call('add', [a, b]);
}
