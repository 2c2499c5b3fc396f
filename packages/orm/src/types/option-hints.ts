// What an editor offers inside the options of aggregates and windows. See `hints.ts`.
import type { Argument } from './arguments.js';
import type { Suggesting } from './conditions.js';
import type { Hint, Offered } from './hints.js';

type SuggestingOrder<Order, Context> = Order extends `-${infer Path}`
  ? Order | `-${Offered<Context, Path, 'value'> & string}`
  : Order extends string
    ? Order | Offered<Context, Order, 'value'>
    : Order extends readonly unknown[]
      ? { [I in keyof Order]: SuggestingOrder<Order[I], Context> }
      : Order;

type SuggestingOptions<Options, Context> = {
  [K in keyof Options]: K extends 'where'
    ? Suggesting<Options[K], Context>
    : K extends 'orderBy' | 'partitionBy'
      ? SuggestingOrder<Options[K], Context>
      : Options[K];
};

/** The type of a builder's options: whatever is written, and what an editor should offer. */
export type HintedOptions<Options, Known, Context> =
  | Hint<NoInfer<Context>>
  | ([Options] extends [never] ? Known : never)
  | Argument<unknown, Options, SuggestingOptions<Options, Context> & Partial<Omit<Known, keyof Options>>>;
