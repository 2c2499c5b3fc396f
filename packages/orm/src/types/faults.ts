// A call checks what was written by computing its faults: messages, or `Fault`s that hold one. If there is any,
// the parameter gets the type of those faults. Nothing is assignable to that, so the compiler prints it:
//
//   Argument of type 'Aggregate<…>' is not assignable to parameter of type 'Fault<"'title' is not a number">'.

/** A mistake, with the message that names it. */
export interface Fault<out Message = string> {
  readonly '~fault': Message;
}

/** Carries what an editor should offer: see `hints.ts`. No value has this type. */
export interface Carrier<out Context> {
  readonly '~context': Context;
  /** Editors do not offer the members of a function as keys. */
  (): never;
}

/** A mistake, with what could stand in its place. */
export interface Mistake<out Message, out Expected> extends Fault<Message>, Carrier<Expected> {}

type AsFault<Found> = Found extends string ? Fault<Found> : Found;

/** `Valid` if no fault was found, and otherwise a type that rejects everything and shows the faults. */
export type Unless<Found, Valid> = [Found] extends [never] ? Valid : AsFault<Found>;

/** The messages of these faults. */
export type MessageOf<Found> = Found extends Fault<infer Message> ? Message : Found;

/** The names that these faults offer. */
export type NamesOf<Found> = Found extends Mistake<unknown, infer Names> ? Names : never;
