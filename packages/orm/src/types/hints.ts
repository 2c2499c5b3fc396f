// Builders such as `F` and `or` know no model, yet an editor must offer the model's names inside them. So the
// call that takes a builder's result leaves a `Hint` in its parameter's type, and the builder infers it through
// its return type and hands it on to its own parameters:
//
//   annotate<Named>(named: Named | HintWhileInferring<Named, H, A>)
//   sum<Path, Context = never>(path: Path | PathHint<Context, Path>): Hinted<Aggregate<Path>, Context>
//
// A hint never makes a call fail or pass. The outer call does all the checking.

import type { Once } from './arguments.js';
import type { Use } from './completion.js';
import type { Carrier, NamesOf } from './faults.js';
import type { PathFault } from './paths.js';

/** The model and the annotations that paths start from. */
export interface Scope<out H = unknown, out A = unknown> {
  readonly model: H;
  readonly annotations: A;
}

/** The index signature takes the hint down through object literals. */
export interface Hint<out Context> extends Carrier<Context> {
  readonly [key: string]: Hint<Context> | Context;
}

/** The hint of a query's method. It is there while `Written` is being inferred, and gone from error messages. */
export type HintWhileInferring<Written, H, A> = [Written] extends [never] ? Hint<Scope<H, A>> : never;

/** The return type of a builder. It is just `Result`, but the compiler infers to both branches. */
export type Hinted<Result, Context> = [Context] extends [unknown] ? Result : Carrier<Context>;

/** The hint in a builder's parameter. `Parameters<…>` makes the context `unknown`, and must find no hint. */
export type HandedOn<Context> = unknown extends Context ? never : Hint<NoInfer<Context>>;

/** The names that could stand where a wrong path does. */
export type Offered<Context, Path, For extends Use> =
  Context extends Scope<infer H, infer A> ? NamesOf<PathFault<H, A, Path, For>> : Context & string;

/** What a builder adds to a parameter that takes a path. */
export type PathHint<Context, Path, For extends Use = 'value'> =
  HandedOn<Context> | Once<unknown, Path, Offered<Context, Path, For>>;
