import type { Argument } from './arguments.js';
import type { Completions, Use } from './completion.js';
import type { Fault, MessageOf, Mistake, NamesOf } from './faults.js';
import type { Stop, Walk } from './walk.js';

type Judge<S, Path extends string, For> = S extends Stop
  ? S['lookup'] extends string
    ? `'${Path}' has '${S['lookup']}' after its last field`
    : [For, S['link']] extends ['relation', null]
      ? `'${Path}' is a field, not a relation`
      : [For, 'many'] extends ['single', S['via']]
        ? `'${Path}' crosses a to-many relation`
        : [For, 'step'] extends ['field', S['via']]
          ? `'${Path}' is a part of a field`
          : never
  : S extends Fault<infer Message>
    ? Message
    : never;

type WithCompletions<Message, H, A, Path, For extends Use> = Message extends string
  ? Mistake<Message, Exclude<Completions<H, A, Path, For>, Path>>
  : never;

/** What is wrong with each of these paths, and what could stand in its place. It is `never` if nothing is. */
export type PathFault<H, A, Path, For extends Use> = Path extends string
  ? WithCompletions<Judge<Walk<H, A, Path>, Path, For>, H, A, Path, For>
  : never;

/** A message with completions. The compiler prints a union by its alias, so the message comes first. */
type WrongPath<Message, Expected> = Fault<Message> | Expected;

type RightOnes<H, A, Path, For extends Use> = Path extends unknown
  ? [PathFault<H, A, Path, For>] extends [never]
    ? Path
    : never
  : never;

/** In a scope an unknown name may be right, so the known ones are offered even though nothing is wrong. */
type OfferedInScope<H, A, Path, For extends Use> = H extends { early: unknown }
  ? Completions<H, A, Path, For>
  : never;

/** These paths as they were written, or what could stand in their place. Each may start with `Sign`. */
export type ExpectedPath<H, A, Path, For extends Use, Sign extends string = ''> = [
  PathFault<H, A, Path, For>,
] extends [never]
  ? `${Sign}${(Path | OfferedInScope<H, A, Path, For>) & string}`
  : WrongPath<
      MessageOf<PathFault<H, A, Path, For>>,
      `${Sign}${(RightOnes<H, A, Path, For> | NamesOf<PathFault<H, A, Path, For>>) & string}`
    >;

/** The type of a path parameter. */
export type Checked<H, A, Path, For extends Use> = Argument<H, Path, ExpectedPath<H, A, Path, For>>;

/** A path with all its prefixes: loading `a__b` loads `a` too. */
export type WithPrefixes<Path, Done extends string = ''> = Path extends `${infer Name}__${infer Rest}`
  ? `${Done}${Name}` | WithPrefixes<Rest, `${Done}${Name}__`>
  : `${Done}${Path & string}`;
