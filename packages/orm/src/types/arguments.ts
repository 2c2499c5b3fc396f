// The types of parameters that depend on what is passed to them. While the argument is still unknown, the compiler
// must not see the checks. It would explore every branch of them, with no path to walk, whenever it infers, looks
// for a constraint or measures variance, and in an editor that takes seconds after each keystroke. So the checks
// stand only in the condition of a conditional type, and `infer` takes their result out.

/**
 * `Expected`, once `Written` is known. Until then it is `never`, and so hides no hint that stands beside it. Pass it
 * the model `H`, which makes the compiler drop this alias at once.
 */
export type Once<H, Written, Expected> = H extends unknown
  ? [Written] extends [never]
    ? never
    : [Written, Expected] extends [unknown, infer Known]
      ? Known
      : never
  : never;

/** `Written` is inferred from the second branch, which is never taken. */
type Inferred<Written> = [Written] extends [unknown] ? never : Written;

/** The type of a parameter that infers `Written`, and then takes `Expected`. */
export type Argument<H, Written, Expected> = H extends unknown
  ? Inferred<Written> | Once<H, Written, Expected>
  : never;

/** The same for a rest parameter. */
export type Arguments<Written extends readonly unknown[], Expected> = [Written, Expected] extends [
  unknown,
  infer Known extends readonly unknown[],
]
  ? Known
  : Written;
