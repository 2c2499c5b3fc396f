// What the type of an expression remembers. Columns and their arithmetic need only their paths: `F('a').add(F('b'))`
// is `Expression<'a' | 'b', true>`. Anything else keeps a tree of tuples, whose leaves are expressions and constants.
// The tuples have no names, so that a user's declaration files can spell them.
//
//   ['call', name, first, others, on]   a method. `others` is a union, and `on` narrows what `first` may be
//   ['shift', of, duration, on]         add or sub on a date
//   ['constant', value]                 ['case', conditions, results]       ['condition', condition]
//   ['cast', of, kind, value]           ['keys', of, keys]                  ['walk', relation, start]
//   ['aggregate', name, of, options]    ['neighbour', of]                   ['window', tree, options]
//   ['known', kind, value]              needs no model, as a subquery or a typed fragment

/** `false` for a bare column, `true` for arithmetic, `'fraction'` if a constant in it may have a fraction. */
export type Computation = boolean | 'fraction';

/** Tells an expression from a value without comparing its methods. */
export interface Referring<Path = string, Computed = Computation, Tree = unknown> {
  readonly '~expression': { path: Path; computed: Computed; tree: Tree };
}

/** An expression with a direction, for `orderBy`. */
export interface Ordering<out Path extends string = string, out Of = unknown> {
  /** Exists only in the types. */
  readonly '~ordering': Path;
  /** Exists only in the types. */
  readonly '~of': Of;
}
