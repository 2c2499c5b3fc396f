// Expressions and conditions once they are resolved against a model: paths have become columns, constants are
// bound, and every term has a kind. On Book, `F('price').mul(2)` is
//
//   operation mul (decimal) of [ column price (decimal), constant $1 (decimal) ]
import type { KindedType } from '../dialect/expressions.js';
import type { AggregateName, OperationName } from '../dialect/operations.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import type { JsonSchemas } from './json-schemas.js';
import type { Lookup } from './lookups.js';
import type { Bound, Ordering, Query } from './query.js';

/** A step of a path: along a relation, or from a many-to-many's target to its link row. */
export type Hop = Relation | 'through';

/** How much SQL something becomes, in the units of `LIMITS`. */
export interface Cost {
  readonly operations: number;
  readonly conditions: number;
  readonly depth: number;
}

interface BaseTerm extends KindedType {
  /** Undefined for a term that holds no others. */
  readonly cost?: Cost;
}

interface Entity {
  readonly mapping: Mapping;
  /** Its key, or the one field that a foreign key names in `to`. */
  readonly columns: readonly Column[];
}

export interface ColumnTerm extends BaseTerm {
  readonly type: 'column';
  readonly id: number;
  readonly hops: readonly Hop[];
  readonly column: Column;
  /** If the column holds what identifies a model's rows: that model, whose instances then serve as values. */
  readonly entity: Entity | undefined;
  /** Whether the path ends at a relation that no one column stands for, so that it has no value of its own. */
  readonly keyless: boolean;
}

export interface ConstantTerm extends BaseTerm {
  readonly type: 'constant';
  readonly bound: Bound;
}

export interface OperationTerm extends BaseTerm {
  readonly type: 'operation';
  readonly name: OperationName;
  readonly operands: readonly Term[];
  readonly setting: string;
  /** For a key inside JSON: what the field's schema says of its value. */
  readonly schemas?: JsonSchemas;
}

export interface CaseTerm extends BaseTerm {
  readonly type: 'case';
  readonly conditions: readonly Condition[];
  /** One for each condition, and then the one for when none holds. */
  readonly results: readonly Term[];
}

/** Whether a condition holds, which is never NULL. */
interface ConditionTerm extends BaseTerm {
  readonly type: 'condition';
  readonly condition: Condition;
}

/** A user's fragment, as its text around its parameters and expressions. */
export interface FragmentTerm extends BaseTerm {
  readonly type: 'fragment';
  readonly texts: readonly string[];
  readonly parts: readonly (Bound | Term)[];
  /** Whether its text calls a window function. */
  readonly isWindow: boolean;
}

export interface AggregateTerm extends BaseTerm {
  readonly type: 'aggregate';
  readonly name: AggregateName;
  readonly of: Term | undefined;
  readonly distinct: boolean;
  readonly where: Condition | undefined;
  readonly order: readonly Ordering[];
  /** The way to the children that it runs over. Empty if it runs over the query's own rows. */
  readonly children: readonly Hop[];
}

export type WindowFunction = 'rowNumber' | 'rank' | 'denseRank' | 'lag' | 'lead';

export interface WindowTerm extends BaseTerm {
  readonly type: 'window';
  readonly name: WindowFunction | AggregateName;
  readonly of: Term | undefined;
  readonly where: Condition | undefined;
  /** How far `lag` and `lead` look. */
  readonly by: number;
  readonly partition: readonly Term[];
  readonly order: readonly Ordering[];
  /** How many rows before and after the current one an aggregate sees. Null is unbounded. */
  readonly rows: readonly [number | null, number | null] | undefined;
}

/** A term of the enclosing query. */
interface OuterTerm extends BaseTerm {
  readonly type: 'outer';
  readonly term: Term;
}

export interface SubqueryTerm extends BaseTerm {
  readonly type: 'subquery';
  readonly query: Query;
  /** `total` is an aggregate over all its rows, and `list` the values on the right of `in`. */
  readonly gives: 'exists' | 'first' | 'total' | 'list';
  readonly selected: Term | undefined;
}

/** Whether the row can be reached from a start row by repeating a relation, or by going against it. */
export interface TreeTerm extends BaseTerm {
  readonly type: 'tree';
  readonly relation: Relation;
  readonly direction: 'along' | 'against';
  /** Picks the start row. */
  readonly query: Query;
  readonly includeSelf: boolean;
}

/** Something that has a value in each row. */
export type Term =
  | ColumnTerm
  | ConstantTerm
  | OperationTerm
  | CaseTerm
  | ConditionTerm
  | FragmentTerm
  | AggregateTerm
  | WindowTerm
  | OuterTerm
  | SubqueryTerm
  | TreeTerm;

export type Operand =
  | { readonly type: 'null' }
  | { readonly type: 'value'; readonly bound: Bound }
  | { readonly type: 'term'; readonly term: Term };

export interface Comparison {
  readonly type: 'compare';
  readonly term: Term;
  readonly lookup: Lookup;
  readonly operand: Operand;
  /** The same condition on the column itself, which an index can serve. See `date-spans.ts`. */
  readonly indexable?: Condition;
}

/** A boolean term, or a fragment, as a condition. */
export interface Truth {
  readonly type: 'true';
  readonly term: Term;
}

export type Condition =
  | Comparison
  | Truth
  | { readonly type: 'and' | 'or'; readonly parts: readonly Condition[] }
  | { readonly type: 'not'; readonly part: Condition };
