import type { CheckOptions } from '@modelsmith/rules';
import type { AcceptedKeys } from './define-class.js';
import type { Settings } from './definition.js';
import type { Flatten } from './objects.js';
import type { Accepted, Added, AddsOf, ComputedValues, Conventions, Plugin } from './plugin.js';

/** It has no construct signature, so that a class with a private constructor fits. */
interface AnyClass {
  readonly prototype: unknown;
}

/** The standard `ClassDecoratorContext` would refuse a class with a private constructor. */
interface Context {
  readonly kind: 'class';
}

// biome-ignore lint/suspicious/noExplicitAny: only this signature mixes into a class and leaves it its parameters
type MixinArguments = any[];

/** What an intersection needs to give a class's instances more members. With none it is `unknown`. */
type Mixin<Class, Members> = [keyof Members] extends [never]
  ? unknown
  : (Class extends new (
      ...args: never
    ) => unknown
      ? new (
          ...args: MixinArguments
        ) => Members
      : abstract new (
          ...args: MixinArguments
        ) => Members) & { readonly prototype: Members };

type OrUnknown<Members> = [keyof Members] extends [never] ? unknown : Members;

/** The conditional type drops this alias, so declaration files need no name for it. */
type WithAdditions<Class extends AnyClass, Adds> = [Adds] extends [never]
  ? Class
  : Class &
      Mixin<
        Class,
        Flatten<
          Omit<Added<Adds, 'methods'> & ComputedValues<Added<Adds, 'computed'>>, keyof Class['prototype']>
        >
      > &
      OrUnknown<
        Flatten<
          Omit<Added<Adds, 'statics'> & Added<Adds, 'constants'> & AcceptedKeys<Accepted<Adds>>, keyof Class>
        >
      >;

/** The type of `metaclass`. */
export type Metaclass = <const Plugins extends readonly Plugin[] = []>(
  options?: Conventions<Plugins> &
    CheckOptions & {
      /** Free settings for plugins to read, merged over the parent's. */
      readonly options?: Readonly<Record<string, unknown>>;
    } & Settings<Accepted<AddsOf<Plugins>> & string>,
) => <Class extends AnyClass>(Class: Class, context?: Context) => WithAdditions<Class, AddsOf<Plugins>>;

/** The type of `registerModel`. */
export type RegisterModel = <Class extends AnyClass & { readonly '~def': unknown }>(
  Class: Class,
  context?: Context,
) => Class;
