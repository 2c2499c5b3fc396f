import type { Empty } from './objects.js';
import type { Conventions } from './plugin.js';

/** A fault that `validate` reports, and the field that it belongs to. */
interface Issue {
  readonly path?: string | readonly (string | number)[];
  readonly message: string;
}

type Verdict = boolean | string | Issue | undefined;

/** A check across fields. */
// biome-ignore lint/suspicious/noConfusingVoidType: a check that finds nothing need not return.
export type Validator<Instance> = (this: Instance, instance: Instance) => Verdict | readonly Verdict[] | void;

/** The options of `defineModel` that are inferred as they are written. */
export interface ModelOptions<Parents, Abstract, Fields, Omitted, Constants, Plugins>
  extends Conventions<Plugins> {
  /** An abstract model, or several, to copy members from. */
  readonly extends?: Parents;
  /** Makes a model that only serves as a parent: it has no table and no instances. */
  readonly abstract?: Abstract;
  /** The fields, by name. One that a parent has too replaces the parent's whole. */
  readonly fields?: Fields;
  /** Inherited fields to drop. */
  readonly omit?: readonly Omitted[];
  /** Read-only statics with UPPER_CASE names. Arrays are frozen. */
  readonly constants?: Constants;
  /** Free settings for plugins to read, merged over the parents'. */
  readonly options?: Readonly<Record<string, unknown>>;
}

/**
 * The options of `defineModel` that hold functions. Their types have no constraint with a call signature,
 * so the compiler infers each return type only when it is needed, after the model has its type.
 */
export interface Behaviour<Methods, Computed, Statics, Instance, Class> {
  /** Instance methods. A parent's version is `Parent.prototype.name.call(this)`. */
  readonly methods?: Methods & ThisType<Instance>;
  /** Functions that become read-only properties, which `toJSON()` includes. */
  readonly computed?: Computed & ThisType<Instance>;
  /** Static methods. `this` is the class that they are called on. */
  readonly statics?: Statics & ThisType<Class>;
}

/** The compiler infers neither of two bare type parameters that share a property, so one is wrapped. */
type Copy<Members> = [Members] extends [unknown] ? Members : never;

/**
 * Typing the parameter of `validate` settles every type parameter that the parameter mentions, so it has its
 * own copies of `methods` and `computed`, which hold those written above it.
 */
export interface WrittenAbove<Methods, Computed> {
  readonly methods?: Copy<Methods>;
  readonly computed?: Copy<Computed>;
}

/** The `validate` option. */
export interface Validation<Methods, Computed, Instance> extends WrittenAbove<Methods, Computed> {
  /**
   * A synchronous check across fields, run with those of the parents. It returns nothing or true if all is
   * well, and otherwise a message, false, `{ path, message }` or an array of those.
   */
  readonly validate?: Validator<Instance>;
}

/**
 * Infers `Whole`, the definition itself, and asks nothing of it. `this` in methods is built from `Whole`. If
 * `validate` returns what a method returns, the compiler needs that `this` early and settles `Whole` as
 * `never`, while the type parameters that make the model stay open.
 */
export type Capture<Whole> = [Whole] extends [unknown] ? unknown : Whole;

/** One option of a captured definition, or `Early` if none was captured. */
export type Captured<Whole, Option extends string, Early = Empty> = [Whole] extends [never]
  ? Early
  : Whole extends { [K in Option]: infer Members }
    ? Members
    : Empty;

/** The definition keys that plugins accept. */
export type Settings<Name extends string> = NoInfer<{ readonly [K in Name]?: unknown }>;
