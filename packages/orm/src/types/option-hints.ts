// What an editor offers inside the options of aggregates and windows. See `hints.ts`.
import type { Argument } from './arguments.js';
import type { HandedOn, Offered } from './hints.js';

type SuggestingOrder<Order, Context> = Order extends `-${infer Path}`
  ? Order | `-${Offered<Context, Path, 'value'> & string}`
  : Order extends string
    ? Order | Offered<Context, Order, 'value'>
    : Order extends readonly unknown[]
      ? { [I in keyof Order]: SuggestingOrder<Order[I], Context> }
      : Order;

type SuggestingOptions<Options, Context, Where> = {
  [K in keyof Options]: K extends 'where'
    ? Where
    : K extends 'orderBy' | 'partitionBy'
      ? SuggestingOrder<Options[K], Context>
      : Options[K];
};

/** The type of a builder's options: whatever is written, and what an editor should offer. `Where` is that for `where`. */
export type HintedOptions<Options, Known, Context, Where = unknown> =
  | HandedOn<Context>
  | ([Options] extends [never] ? Known : never)
  | Argument<
      unknown,
      Options,
      SuggestingOptions<Options, Context, Where> & Partial<Omit<Known, keyof Options>>
    >;
