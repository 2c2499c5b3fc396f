/** An object type with no members. */
export type Empty = Record<never, never>;

/**
 * Flattens an intersection into one anonymous object type. A mapped type inside a conditional one has no
 * alias, so editors and declaration files print its members and need no name for it.
 */
export type Flatten<T> = T extends unknown ? { [K in keyof T]: T[K] } : never;

/** `Omit`, at no cost where there is nothing to omit. */
export type Without<T, Names> = [Names] extends [never] ? T : Omit<T, Names & PropertyKey>;

/** `Over`'s members, and those of `Under` that it does not redeclare. */
export type Merge<Under, Over> = [keyof Under] extends [never]
  ? Flatten<Over>
  : Flatten<Without<Under, keyof Over & keyof Under> & Over>;

/** The intersection of a union's members: a parameter must suit every function of a union. */
export type Intersect<Union> = (Union extends unknown ? (member: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

/** `T`, or `Fallback` if `T` is `never`. */
export type OrElse<T, Fallback> = [T] extends [never] ? Fallback : T;

/** The first segment of a path. */
export type Head<Path> = Path extends `${infer First}__${string}` ? First : Path;

/** What follows the segment `Name` in those paths that start with it. */
export type Below<Path, Name> = Path extends `${Name & string}__${infer Rest}` ? Rest : never;
