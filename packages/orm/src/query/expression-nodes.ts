// Expressions as users write them: plain data that names no model. `F('price').mul(2)` holds the node
//
//   { type: 'call', name: 'mul', operands: [F('price'), 2] }
//
// The call that takes an expression resolves it against its model, which gives a `Term`. See `terms.ts`.
import type { Field } from '@modelsmith/core';
import type { SQL } from 'drizzle-orm';
import type { KindSet } from '../dialect/kinds.js';
import type { AggregateName, OperationName } from '../dialect/operations.js';
import type { Query } from './query.js';
import type { Term, WindowFunction } from './term.js';

export interface CallNode {
  readonly type: 'call';
  readonly name: OperationName;
  /** Expressions and constants. */
  readonly operands: readonly unknown[];
  readonly setting?: string;
  /** The call as the user wrote it, for messages. */
  readonly label?: string;
  /** What the first operand must be, where the setting allows less than the operation does. */
  readonly on?: KindSet;
}

export interface CaseNode {
  readonly type: 'case';
  readonly branches: readonly { readonly condition: unknown; readonly result: unknown }[];
  readonly otherwise: unknown;
}

export interface AggregateNode {
  readonly type: 'aggregate';
  readonly name: AggregateName;
  readonly of: unknown;
  readonly distinct: boolean;
  readonly where: unknown;
  readonly orderBy: unknown;
}

export interface WindowFunctionNode {
  readonly type: 'windowFunction';
  readonly name: WindowFunction;
  readonly of: unknown;
  readonly by: number;
}

export interface WindowNode {
  readonly type: 'window';
  readonly of: AggregateNode | WindowFunctionNode;
  readonly options: Readonly<Record<string, unknown>>;
}

export interface TreeNode {
  readonly type: 'tree';
  readonly name: 'descendantsOf' | 'ancestorsOf';
  readonly relation: unknown;
  readonly start: unknown;
  readonly includeSelf: boolean;
}

export type Node =
  | CallNode
  | CaseNode
  | AggregateNode
  | WindowFunctionNode
  | WindowNode
  | TreeNode
  | { readonly type: 'resolved'; readonly term: Term }
  | { readonly type: 'path'; readonly path: unknown }
  | { readonly type: 'constant'; readonly value: unknown }
  | { readonly type: 'condition'; readonly condition: unknown }
  | { readonly type: 'fragment'; readonly fragment: SQL }
  | { readonly type: 'cast'; readonly of: unknown; readonly field: Field }
  | { readonly type: 'keys'; readonly of: unknown; readonly keys: readonly unknown[] }
  | { readonly type: 'outer'; readonly of: unknown }
  | { readonly type: 'exists'; readonly query: Query }
  | { readonly type: 'scalar'; readonly query: Query; readonly of: unknown };
