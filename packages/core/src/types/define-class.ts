import type { CheckOptions } from '@modelsmith/rules';
import type { Settings } from './definition.js';
import type { Empty, Flatten, Merge } from './objects.js';
import type { Accepted, Added, AddsOf, ComputedValues, Conventions, Plugin } from './plugin.js';

type AnyClass = abstract new (...args: never) => unknown;

type InstanceOf<Parent> = Parent extends abstract new (...args: never) => infer Instance ? Instance : never;

/** The constructor takes the parameters of `init`, or else the parent's. */
type Arguments<Parent, Init> = Init extends (this: never, ...args: infer Own) => unknown
  ? Own
  : Parent extends abstract new (
        ...args: infer Inherited
      ) => unknown
    ? Inherited
    : [];

/** The properties that `init` sets, as its `this` parameter declares them. */
type State<Init> = ThisParameterType<Init>;

/** An `init` that declares no `this` may set any property, and methods read those as `unknown`. */
type Undeclared<Init> = Init extends CallableFunction
  ? unknown extends State<Init>
    ? Record<string, unknown>
    : unknown
  : unknown;

/** An intersection keeps the parent's private members, which a mapped type would lose. */
type Instance<Parent, Init, Methods, Adds> = Flatten<
  Merge<
    Omit<Added<Adds, 'methods'> & ComputedValues<Added<Adds, 'computed'>>, keyof InstanceOf<Parent>>,
    Methods
  >
> &
  State<Init> &
  InstanceOf<Parent>;

/** Marks a class, in the types only, with the definition keys that its plugins accept, for its children. */
export type AcceptedKeys<Name> = [Name] extends [never] ? unknown : { readonly '~accepts'?: Name };

type SettingName<Parent, Adds> = Extract<
  Accepted<Adds> | ('~accepts' extends keyof Parent ? Parent['~accepts'] : never),
  string
>;

type StaticSide<Parent, Own, Adds> = Merge<
  Merge<Added<Adds, 'statics'> & Added<Adds, 'constants'>, Omit<Parent, 'prototype'>>,
  Own & AcceptedKeys<SettingName<Parent, Adds>>
>;

/** The conditional type drops this alias, so declaration files need no name for it. */
type Class<Args extends readonly unknown[], Made, Statics> = [Made] extends [unknown]
  ? { new (...args: Args): Made; readonly prototype: Made } & Statics
  : never;

/** The type of `defineClass`. */
export type DefineClass = <
  Parent extends AnyClass = new () => unknown,
  // With no call signature to infer from, the body of `init` is checked after the class has its type.
  Init extends object = Empty,
  Methods extends object = Empty,
  Statics extends object = Empty,
  const Constants extends object = Empty,
  const Plugins extends readonly Plugin[] = [],
>(
  name: string,
  definition?: Conventions<Plugins> &
    Pick<CheckOptions, 'stopAt'> &
    Settings<SettingName<Parent, AddsOf<Plugins>>> & {
      /** The parent class. */
      readonly extends?: Parent;
      /**
       * Runs after the parent's constructor, with the same arguments. Its parameters are the constructor's, and
       * a `this` parameter declares the properties that it sets.
       */
      readonly init?: Init & CallableFunction;
      /** Instance methods. */
      readonly methods?: Methods;
      /** Static methods. `this` is the class that they are called on. */
      readonly statics?: Statics &
        ThisType<
          Class<
            Arguments<Parent, Init>,
            Instance<Parent, Init, Methods, AddsOf<Plugins>>,
            StaticSide<Parent, Statics & Constants, AddsOf<Plugins>>
          >
        >;
      /** Read-only statics with UPPER_CASE names. Arrays are frozen. */
      readonly constants?: Constants;
      /** Free settings for plugins to read, merged over the parent's. */
      readonly options?: Readonly<Record<string, unknown>>;
    } & ThisType<Instance<Parent, Init, Methods, AddsOf<Plugins>> & Undeclared<Init>>,
) => Class<
  Arguments<Parent, Init>,
  Instance<Parent, Init, Methods, AddsOf<Plugins>>,
  StaticSide<Parent, Statics & Constants, AddsOf<Plugins>>
>;
