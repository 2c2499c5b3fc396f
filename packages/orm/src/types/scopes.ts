import type { ModelInstance, ModelRow } from './instance.js';
import type { ModelQuery } from './query-set.js';

/** The `scopes` option. Parameters after the first need their types written out. */
export type ScopeFunctions<Query> = { readonly [name: string]: (query: Query, ...args: never[]) => unknown };

/** The state of a QuerySet, and nothing for any other type. */
export type StateOf<Query> = Query extends { readonly '~state'?: infer State }
  ? unknown extends State
    ? never
    : State
  : never;

/** The instances in a result, with their model taken out so that a child's can be put in. */
type Unbound<Result> = Result extends {
  saveRelated(): Promise<ModelRow<unknown, infer _H, infer L, infer X, infer A>>;
}
  ? { '~instance': [L, X, A] }
  : Result extends readonly unknown[] | { items: unknown }
    ? { [K in keyof Result]: Unbound<Result[K]> }
    : Result;

type Bound<Result, H, L, X, A> = Result extends { '~instance': [infer MoreL, infer MoreX, infer MoreA] }
  ? ModelInstance<H, L | MoreL, X | MoreX, A & MoreA>
  : Result extends readonly unknown[] | { items: unknown }
    ? { [K in keyof Result]: Bound<Result[K], H, L, X, A> }
    : Result;

type Describe<Scope> = Scope extends (query: never, ...args: infer Args) => infer Result
  ? Result extends Promise<infer Value>
    ? { args: Args; resolves: Unbound<Value> }
    : [StateOf<Result>] extends [never]
      ? { args: Args; returns: Result }
      : { args: Args; refines: StateOf<Result> }
  : never;

/** Scopes as a definition keeps them: what each takes, and what it adds to a query or resolves to. */
export type DescribedScopes<Scopes> = { [K in keyof Scopes]: Describe<Scopes[K]> };

type Outcome<Scope, H, L, X, A, G> = Scope extends {
  refines: [infer MoreL, infer MoreX, infer MoreA, infer MoreG];
}
  ? ModelQuery<H, L | MoreL, X | MoreX, A & MoreA, G | MoreG>
  : Scope extends { resolves: infer Value }
    ? Promise<Bound<Value, H, L, X, A>>
    : Scope extends { returns: infer Result }
      ? Result
      : never;

/** The scopes as methods of a QuerySet. Each keeps what the query had loaded, selected and annotated. */
export type ScopeMethods<Scopes, H, L, X, A, G> = {
  [K in keyof Scopes]: (
    ...args: Scopes[K] extends { args: infer Args extends readonly unknown[] } ? Args : never
  ) => Outcome<Scopes[K], H, L, X, A, G>;
};
