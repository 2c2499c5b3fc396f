import type { ClassInfo, Construction, Constructor, Draft, PluginHooks } from '../class/plugin.js';
import type { FieldMap } from './field.js';
import type { Empty, Flatten, Intersect } from './objects.js';
import type { Values } from './values.js';

/**
 * A metaclass: hooks that take part in the definition of each class that lists it. `Adds` holds the types
 * of the `fields`, `methods`, `statics`, `constants` and `computed` values that it gives to those classes,
 * and the definition keys that it `accepts`.
 */
export interface Plugin<Adds = unknown> extends PluginHooks {
  /** Exists only in the types. */
  readonly '~adds'?: Adds;
}

/** What a list of plugins adds, as a union with one member for each plugin. */
export type AddsOf<Plugins extends readonly unknown[]> = AddsOfEach<Plugins[number]>;

// `unknown` would swallow the other members of the union.
type AddsOfEach<P> = P extends { readonly '~adds'?: infer Adds }
  ? unknown extends Adds
    ? never
    : Adds
  : never;

type PartOfEach<Adds, Part extends string> = Adds extends { readonly [K in Part]: infer Members }
  ? Members
  : never;

/** All that these plugins add to one part of a class. */
export type Added<Adds, Part extends string> = Flatten<Intersect<PartOfEach<Adds, Part>>>;

/** The definition keys that these plugins accept. */
export type Accepted<Adds> = keyof Added<Adds, 'accepts'>;

/** The members that `prepare` returns. */
interface Prepared<Fields, Methods, Statics, Constants, Computed> {
  readonly fields?: Fields;
  readonly methods?: Methods & ThisType<Values<Fields> & Methods & ComputedValues<Computed>>;
  readonly computed?: Computed & ThisType<Values<Fields> & Methods & ComputedValues<Computed>>;
  readonly statics?: Statics & ThisType<{ readonly name: string } & Statics & Constants>;
  readonly constants?: Constants;
}

/** The read-only properties that `computed` functions give. */
export type ComputedValues<Computed> = {
  readonly [K in keyof Computed]: Computed[K] extends (this: never) => infer Value ? Value : never;
};

type Part<Returned, Name extends string> = Returned extends { readonly [K in Name]: infer Members }
  ? Members
  : unknown;

type PreparedClass<Returned> = Constructor & Part<Returned, 'statics'> & Part<Returned, 'constants'>;

/**
 * The hooks that see the class. Typing a parameter settles every type parameter that it mentions, so they have
 * their own copy of what `prepare` returns. That is known if `prepare` is written above them.
 */
interface LaterHooks<Returned> {
  prepare?(draft: Draft): Returned;
  /** Sees the finished class. It may return a function that undoes its work if a later plugin throws. */
  created?(target: PreparedClass<Returned>, info: ClassInfo): unknown;
  /** Wraps `new`. `next` builds the instance. */
  construct?(
    construction: Construction & { readonly target: PreparedClass<Returned> },
    next: (args?: readonly unknown[]) => object,
  ): object;
}

/** The type of `definePlugin`. */
export type DefinePlugin = <
  Fields extends FieldMap = Empty,
  Methods extends object = Empty,
  Statics extends object = Empty,
  const Constants extends object = Empty,
  Computed extends object = Empty,
  Accepts extends string = never,
  Returned = unknown,
>(
  hooks: Omit<PluginHooks, 'prepare' | 'created' | 'construct' | 'accepts'> &
    LaterHooks<Returned> & {
      /** The definition keys that this plugin reads, each with the way in which a child inherits it. */
      readonly accepts?: { readonly [K in Accepts]: NonNullable<PluginHooks['accepts']>[string] };
      /**
       * Runs before the rules. It may edit the draft, and may return members: those are added unless the class
       * declares the same name, and become part of the class's type.
       */
      // biome-ignore lint/suspicious/noConfusingVoidType: a hook that only edits the draft returns nothing.
      prepare?(draft: Draft): Prepared<Fields, Methods, Statics, Constants, Computed> | void;
    },
) => Plugin<{
  fields: Flatten<Fields>;
  methods: Flatten<Methods>;
  statics: Flatten<Statics>;
  constants: Flatten<Constants>;
  computed: Flatten<Computed>;
  accepts: { [K in Accepts]: unknown };
}>;

/** The options that classes, models and model factories share. */
export interface Conventions<Plugins> {
  /** Rules to check, besides the inherited ones. */
  readonly rules?: PluginHooks['rules'];
  /** Plugins to apply, besides the inherited ones. */
  readonly plugins?: Plugins;
}
