/** Any class. It has no construct signature, so that classes with private constructors fit. */
export interface AnyClass {
  readonly prototype: unknown;
}

/** A member with a string name. Symbols and `#private` members are never seen. Its `kind` narrows `value`. */
export type Member = MethodMember | OtherMember;

interface MemberBase {
  readonly name: string;
  readonly static: boolean;
  /** True for a property that cannot be assigned to. */
  readonly readOnly?: boolean;
  /** The class that declares it: `member.owner === shape` unless it is inherited. */
  readonly owner: Shape;
  /** The inherited member that it replaces. */
  readonly overrides?: Member;
}

interface MethodMember extends MemberBase {
  readonly kind: 'method';
  readonly value: (...args: unknown[]) => unknown;
}

interface OtherMember extends MemberBase {
  /** A constant is static data with an UPPER_CASE name, or a key of a definition's `constants`. */
  readonly kind: 'accessor' | 'field' | 'constant';
  /** The data. An accessor has none, since it is never called. */
  readonly value?: unknown;
}

/** What a rule sees of a class or of a definition. */
export interface Shape {
  /** Empty for an anonymous class. */
  readonly name: string;
  /** The direct parents. Only a definition can have several. */
  readonly parents: readonly Shape[];
  /** The parents, their parents and so on, each after its own ancestors. */
  readonly ancestors: readonly Shape[];
  /** Own and inherited members, less protocol names and the names that an external base dictates. */
  readonly members: readonly Member[];
  /** `members` and the exempt ones, for a rule that looks a member up by name. */
  readonly allMembers: readonly Member[];
  /** True for a base that is not meant to be constructed. */
  readonly abstract: boolean;
  /** True for a base of the language or the platform, and for `stopAt` and its ancestors. */
  readonly external: boolean;
}

export type OwnMember = Pick<Member, 'name' | 'kind' | 'static' | 'value' | 'readOnly'>;

export function displayName(shape: Shape): string {
  return shape.name || '(anonymous)';
}
