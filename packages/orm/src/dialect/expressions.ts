// The part of a dialect that spells expressions. `operations.ts` declares what each operation means. CASE, OVER,
// the window functions and WITH RECURSIVE are the same everywhere, so `sql/` writes those itself.
import type { SQL } from 'drizzle-orm';
import type { Codec } from './codec.js';
import type { TypedSql } from './grammar.js';
import type { Kind } from './kinds.js';
import type { AggregateName, OperationName } from './operations.js';
import type { ValueType } from './values.js';

export interface KindedType extends ValueType {
  readonly kind: Kind;
}

export interface Operand extends TypedSql, KindedType {}

/** As many as the operation declares. The first three are typed as present, to spare each spelling the checks. */
export type Operands = readonly [Operand, Operand, Operand, ...Operand[]];

export interface OperationCall {
  readonly result: KindedType;
  /** A checked word or number that may go into the SQL as it is, such as a unit. '' if there is none. */
  readonly setting: string;
}

/**
 * Gives SQL that is safe beside any operator. It should use each operand once, or a chain of calls doubles in
 * length at each step. Where the database cannot do the operation, it throws an error that names it.
 */
export type Spelling = (operands: Operands, call: OperationCall) => SQL;

export interface AggregateCall {
  readonly name: AggregateName;
  /** Undefined for a count of rows. */
  readonly of: Operand | undefined;
  readonly distinct: boolean;
  /** Only the rows for which this holds count. */
  readonly where: SQL | undefined;
  /** The sort keys of `collect`. With `distinct`, the only one is the value itself. */
  readonly order: readonly SQL[];
  /** For a window, its OVER clause with a space before it. */
  readonly over: SQL | undefined;
  readonly result: KindedType;
}

/** A select without a slice, and the EXISTS or IN that is asked of it. */
export interface TestedSubquery {
  readonly rows: SQL;
  test(rows: SQL): SQL;
  /** Whether it reads a row of a query around it. */
  readonly isCorrelated: boolean;
}

export interface Expressions {
  readonly operations: Readonly<Record<OperationName, Spelling>>;
  aggregate(call: AggregateCall): SQL;
  /** The codec of what `collect` gives, where its items have this type. */
  collected(item: KindedType): Codec;
  /** A parameter that has no column beside it. A number is sent as its digits, and all else by its codec. */
  constant(slot: SQL, type: KindedType): SQL;
  /**
   * A value in the form of a computed type of the same kind, or of a wider kind of number. Shared code applies
   * it to the operands of an operation that gives `common`, and to the branches of a CASE.
   */
  widen(value: Operand, to: KindedType): SQL;
  /** A computed value that a query groups by, where it is used again: outside GROUP BY, or in a subquery. */
  groupKey(value: Operand, place: 'query' | 'subquery'): SQL;
  /**
   * In a subquery of a grouped query: whether a key is that of one of the group's rows. Without it, the subquery
   * finds those rows again by the query's conditions and the group's values.
   */
  inGroup?(key: readonly SQL[], memberKey: readonly SQL[]): SQL;
  /** The test, written so that the database does not fold the subquery into a join. NULL may become false. */
  planApart(subquery: TestedSubquery): SQL;
}
