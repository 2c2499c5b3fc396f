// What users write. It names no model, and is resolved when a QuerySet takes it.

import { readFlags, readOptions } from '../arguments.js';
import type { AggregateName } from '../dialect/grammar.js';
import { QueryDefinitionError } from '../errors.js';
import type { MathTerm } from './query.js';

export class Group {
  constructor(
    readonly type: 'and' | 'or' | 'not',
    readonly parts: readonly unknown[],
  ) {}
}

function group(type: Group['type']): (...parts: unknown[]) => Group {
  return (...parts) => {
    if (parts.length === 0) throw new QueryDefinitionError(`${type}() needs at least one condition.`);
    return new Group(type, parts);
  };
}

export const and = group('and');
export const or = group('or');
export const not = group('not');

export class Sorted {
  readonly nulls: 'first' | 'last' | undefined;

  constructor(
    readonly expression: Expression,
    readonly descending: boolean,
    options: unknown,
  ) {
    const { nulls } = readOptions(descending ? 'desc()' : 'asc()', options, ['nulls']);
    if (nulls !== undefined && nulls !== 'first' && nulls !== 'last') {
      throw new QueryDefinitionError("The option 'nulls' must be 'first' or 'last'.");
    }
    this.nulls = nulls;
  }
}

type Node =
  { readonly path: unknown } | { readonly operator: MathTerm['operator']; left: Expression; right: unknown };

export class Expression {
  constructor(readonly node: Node) {}

  add(right: unknown): Expression {
    return new Expression({ operator: '+', left: this, right });
  }

  sub(right: unknown): Expression {
    return new Expression({ operator: '-', left: this, right });
  }

  mul(right: unknown): Expression {
    return new Expression({ operator: '*', left: this, right });
  }

  div(right: unknown): Expression {
    return new Expression({ operator: '/', left: this, right });
  }

  asc(options?: unknown): Sorted {
    return new Sorted(this, false, options);
  }

  desc(options?: unknown): Sorted {
    return new Sorted(this, true, options);
  }
}

export function F(path: string): Expression {
  return new Expression({ path });
}

export class Aggregate {
  readonly distinct: boolean;

  constructor(
    readonly name: AggregateName,
    readonly of: unknown,
    options: unknown,
  ) {
    this.distinct = readFlags(`${name}()`, options, ['distinct']).distinct;
  }
}

function aggregate(name: AggregateName): (path?: unknown, options?: unknown) => Aggregate {
  return (path, options) => new Aggregate(name, path, options);
}

export const count = aggregate('count');
export const sum = aggregate('sum');
export const avg = aggregate('avg');
export const min = aggregate('min');
export const max = aggregate('max');
