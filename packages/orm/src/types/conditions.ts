import type { Typing as T } from '@modelsmith/core';
import type { Argument, Arguments, Once } from './arguments.js';
import type { FirstName, KeyCompletions, NearKey } from './completion.js';
import type { OperandFault } from './expression-faults.js';
import type { Referring } from './expression-trees.js';
import type { Fault, Mistake, Unless } from './faults.js';
import type { HandleOf } from './handle.js';
import type { Hint, HintWhileInferring, Scope } from './hints.js';
import type { KeyFault, KeyValueType } from './lookups.js';

/** Conditions grouped by `and`, `or` or `not`. The call that takes the group checks them against the model. */
export interface Condition<out Parts = readonly unknown[]> {
  /** Exists only in the types. */
  readonly '~parts': Parts;
}

/** A condition that is no object of lookups. */
type Built = Condition | Referring | T.SqlFragment;

type NoObject = readonly unknown[] | string | number | boolean | bigint | null | undefined;

type IsAny<Value> = [unknown] extends [Value] ? true : false;

/** The value that was written, or `null` if its type tells nothing. */
type Given<Value> = IsAny<Value> extends true ? null : Exclude<Value, undefined>;

/** The type that an object of lookups must have, given the one that it has. */
type ExpectedKeys<H, A, Keys> = { [K in keyof Keys]: KeyValueType<H, A, K, Given<Keys[K]>> };

type ValueFault<Key, Value, Expected> = [Value] extends [Expected]
  ? never
  : T.OrElse<Extract<Expected, Fault>, Mistake<`'${Key & string}' has a wrong value`, Expected>>;

/** `Required` takes `undefined` only from a key that is optional. */
type KeysFault<H, A, Keys, K = keyof Keys> = K extends keyof Keys
  ? ValueFault<K, Required<Keys>[K], KeyValueType<H, A, K, Given<Keys[K]>>>
  : never;

/** What is wrong with each of these conditions. It is `never` if nothing is. */
export type ConditionFault<H, A, C> =
  C extends Condition<infer Parts extends readonly unknown[]>
    ? ConditionFault<H, A, Parts[number]>
    : C extends T.SqlFragment
      ? never
      : C extends Referring
        ? OperandFault<H, A, C, 'boolean'>
        : C extends NoObject | Unwritten
          ? Fault<'A condition is an object of lookups, a group or a sql fragment'>
          : KeysFault<H, A, C>;

/** The `as` clause puts off listing the keys until an editor asks for them. */
type NearKeys<H, A> = { readonly [_ in 'keys' as NearKey<H, A>]?: unknown };

type FirstKeys<H, A> = { readonly [_ in 'keys' as FirstName<H, A, 'key'> & string]?: unknown };

type FurtherKeys<H, A, Key> = { readonly [_ in 'keys' as KeyCompletions<H, A, Key>]?: unknown };

/** The keys to offer in an object that is being written. */
type Offered<H, A, C> = NearKeys<H, A> & FurtherKeys<H, A, keyof C>;

/** `{}` as it is written, and not `unknown` or `object`, which the compiler tries while it infers. */
type IsEmpty<C> = null extends C ? false : string extends C ? true : false;

/** What is being typed is missing or `any` to the compiler, which therefore finds no fault in it. */
type IsTyping<C> = [keyof C] extends [never] ? IsEmpty<C> : IsAny<C[keyof C]>;

/** An object of lookups as it should be, with the keys on offer. */
type Corrected<H, A, C> = ExpectedKeys<H, A, C> & Offered<H, A, C>;

type WhileTyping<H, A, C> = C extends unknown
  ? IsTyping<C> extends true
    ? Corrected<H, A, C>
    : never
  : never;

/** The compiler reports the fault of a plain object at its key. A group has it on the first line. */
type Wrong<H, A, C> = C extends Built | NoObject ? Unless<ConditionFault<H, A, C>, C> : Corrected<H, A, C>;

/** What `C` is by default: there is no condition, or an editor that completes a key has inferred nothing. */
export interface Unwritten {
  readonly '~unwritten': true;
}

type Expected<H, A, C> = [ConditionFault<H, A, C>] extends [never]
  ? C | WhileTyping<H, A, C>
  : [C] extends [Unwritten]
    ? NearKeys<H, A>
    : Wrong<H, A, C>;

/** The type of a condition parameter: the condition as it was written, or as it should have been. */
export type Where<H, A, C> = H extends unknown
  ? Argument<H, C, Expected<H, A, C>> | HintWhileInferring<C, H, A>
  : never;

/** An editor infers a rest parameter even as it completes it, so a right object needs its offer as well. */
type WithFirstKeys<H, A, C> = C extends Built ? never : C & FirstKeys<H, A>;

type ExpectedEach<H, A, List> = {
  readonly [I in keyof List]: [ConditionFault<H, A, List[I]>] extends [never]
    ? List[I] | WhileTyping<H, A, List[I]> | WithFirstKeys<H, A, List[I]>
    : Wrong<H, A, List[I]>;
};

/** The same for a rest parameter. */
export type Conditions<H, A, List extends readonly unknown[]> = [List] extends [never]
  ? readonly Hint<Scope<H, A>>[]
  : Arguments<List, ExpectedEach<H, A, List>>;

type Suggested<C, H, A> = C extends Built | NoObject
  ? C
  : [ConditionFault<H, A, C>] extends [never]
    ? IsTyping<C> extends true
      ? Corrected<H, A, C>
      : C | (C & FirstKeys<H, A>)
    : C | Corrected<H, A, C>;

/** A condition as it was written, and what an editor should offer in it. */
export type Suggesting<C, Context> = [C, Context] extends [unknown, never]
  ? C
  : Context extends Scope<infer H, infer A>
    ? Suggested<C, H, A>
    : C;

type SuggestingEach<List, Context> = { readonly [I in keyof List]: Suggesting<List[I], Context> };

/** The type of a builder's condition parameter: whatever is written, and what an editor should offer. */
export type HintedCondition<C, Context> =
  C | Hint<NoInfer<Context>> | Once<unknown, C, Suggesting<C, Context>>;

/** The same for a rest parameter. */
export type HintedConditions<List extends readonly unknown[], Context> =
  | readonly Hint<NoInfer<Context>>[]
  | ([List] extends [never] ? never : Arguments<List, SuggestingEach<List, Context>>);

type ExpectedLookups<H, Keys> = [Keys] extends [Unwritten]
  ? NearKeys<H, unknown>
  : [KeysFault<H, unknown, Keys>] extends [never]
    ? Keys | WhileTyping<H, unknown, Keys>
    : Corrected<H, unknown, Keys>;

/** The type of a parameter that takes an object of lookups, and no other condition. */
export type Lookups<H, Keys> = Argument<H, Keys, ExpectedLookups<H, Keys>>;

type WrongKey<Message, Expected> = Fault<Message> | Expected;

type KeysInstead<H, A, Key> = Key extends unknown
  ? [KeyFault<H, A, Key>] extends [never]
    ? Key
    : string extends Key
      ? never
      : NearKey<H, A> | Exclude<KeyCompletions<H, A, Key>, Key>
  : never;

type ExpectedKey<H, A, Key> = [KeyFault<H, A, Key>] extends [never]
  ? Key
  : WrongKey<KeyFault<H, A, Key>, KeysInstead<H, A, Key>>;

/** The type of a filter key that is given as a string. */
export type FilterKey<H, A, Key> = Argument<H, Key, ExpectedKey<H, A, Key>>;

type FilterOf<H, Key extends string> = { [K in NearKey<H> | Key]?: KeyValueType<H, unknown, K, null> };

/**
 * A filter to build up in a variable: `const where: Filter<typeof Book> = {}`. It has the model's fields with
 * their lookups, the fields one relation away, and any longer keys that `Key` lists.
 */
export type Filter<Model, Key extends string = never> = T.Flatten<FilterOf<HandleOf<Model>, Key>>;
