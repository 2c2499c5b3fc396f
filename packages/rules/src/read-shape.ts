import { type HookedClass, kindOf, sourceOf } from './class-source.js';
import { isPlatformClass } from './platform.js';
import { type ClassRecord, records } from './records.js';
import { classMembers, keyOf, nameOf, parentOf } from './reflect.js';
import type { AnyClass, Member, OwnMember, Shape } from './shape.js';

/** `~standard` and `@@iterator` are the string forms that libraries use in place of a symbol. */
const PROTOCOL_NAME = /^(toJSON$|~|@@)/;

/** The thing to check: a class, or a definition that has no class yet. */
export interface Subject {
  readonly Class?: AnyClass;
  readonly record: ClassRecord;
  /** The fields of an instance, if one is being constructed. */
  readonly fields?: readonly OwnMember[];
}

/** One class of a hierarchy. */
interface Level {
  readonly shape: Shape;
  readonly record: ClassRecord;
  readonly source: HookedClass | undefined;
}

export interface Hierarchy {
  readonly shape: Shape;
  /** Each after its ancestors, with the subject last. */
  readonly levels: readonly Level[];
  /** Members that count as present, but that the subject's author does not answer for. */
  readonly blameless: ReadonlySet<Member>;
}

/** Reads a subject and its ancestors, running no getter and no constructor. */
export function readHierarchy(subject: Subject): Hierarchy {
  const levels: Level[] = [];
  const shapes = new Map<AnyClass, Shape>();
  const hidden = new Set<Shape>();
  const stops = new Set<AnyClass>();
  const blameless = new Set<Member>();

  function read(current: Subject, { external = false } = {}): Shape {
    const { Class, record, fields } = current;
    for (const stop of [record.stopAt ?? []].flat()) stops.add(stop);
    const parentClasses = record.parents ?? [(Class && parentOf(Class)) ?? []].flat();
    const parents = parentClasses.flatMap((Parent) => {
      const parent =
        shapes.get(Parent) ??
        read(
          { Class: Parent, record: records.get(Parent) ?? {} },
          { external: external || stops.has(Parent) || isPlatformClass(Parent) },
        );
      shapes.set(Parent, parent);
      return hidden.has(parent) ? parent.parents : parent;
    });

    const source = sourceOf(Class);
    const name = record.name ?? (source?.name || (Class ? nameOf(Class) : ''));
    const abstract = fields
      ? record.abstract
      : (record.abstract ?? source?.abstract) || source?.extendsEnforced;
    const ancestors = [...new Set(parents.flatMap((parent) => [...parent.ancestors, parent]))];
    const members: Member[] = [];
    const allMembers: Member[] = [];
    const shape: Shape = { name, parents, ancestors, external, abstract: !!abstract, members, allMembers };

    const inherited = inheritedMembers(parents);
    const visible = new Map([...inherited].filter(([, member]) => !record.omit?.includes(member.name)));
    const isIgnored = current !== subject && source?.status === 'ignored' && !record.rules;
    const add = (own: OwnMember, { isBlameless = isIgnored || record.generated?.(own.name) } = {}): void => {
      // A method's value is a function, which is all that the type `Member` says beyond `OwnMember`.
      const member = {
        ...own,
        kind: kindOf(own),
        owner: shape,
        overrides: inherited.get(keyOf(own)),
      } as Member;
      visible.set(keyOf(own), member);
      if (isBlameless) blameless.add(member);
    };
    const { declared, later } = ownMembers(current);
    for (const member of declared) add(member);
    // A factory does not refuse a definition for what was put on a parent afterwards.
    for (const member of later)
      if (subject.Class) add(member);
      else if (!visible.has(keyOf(member))) add(member, { isBlameless: true });
    for (const { line: _, ...member } of source?.members ?? [])
      if (member.kind === 'field' && !member.static) add(member);
    // An instance does not tell which class set a field, but the hook may have.
    for (const field of fields ?? []) {
      const known = visible.get(keyOf(field));
      if (known?.kind !== 'field' || 'value' in known || known.owner === shape) add(field);
    }

    allMembers.push(...visible.values());
    members.push(...allMembers.filter((member) => !blameless.has(member) && !isDictated(member)));
    if (record.hidden) hidden.add(shape);
    levels.push({ shape, record, source });
    return shape;
  }

  /** The author of a class did not choose these names: a protocol, an external base or a factory did. */
  function isDictated({ name, owner, overrides }: Member): boolean {
    return (
      PROTOCOL_NAME.test(name) ||
      name in Object.prototype ||
      owner.external ||
      (!!overrides && (blameless.has(overrides) || isDictated(overrides)))
    );
  }

  return { shape: read(subject), levels, blameless };
}

/** Where parents share an ancestor, the more derived member wins. */
function inheritedMembers(parents: readonly Shape[]): Map<string, Member> {
  const inherited = new Map<string, Member>();
  for (const member of parents.flatMap((parent) => parent.allMembers)) {
    const rival = inherited.get(keyOf(member));
    if (!rival || member.owner.ancestors.includes(rival.owner)) inherited.set(keyOf(member), member);
  }
  return inherited;
}

/** A factory's class is read from its definition, and by reflection only for what has changed since. */
function ownMembers({
  Class,
  record: { members, asBuilt },
}: Subject): Record<'declared' | 'later', readonly OwnMember[]> {
  if (!members || !Class || !asBuilt)
    return { declared: members ?? (Class ? classMembers(Class) : []), later: [] };
  const now = classMembers(Class);
  const keys = new Set(now.map(keyOf));
  return {
    declared: members.filter((member) => keys.has(keyOf(member)) || !asBuilt.has(keyOf(member))),
    later: now.filter(
      (member) => !asBuilt.has(keyOf(member)) || !Object.is(asBuilt.get(keyOf(member)), member.value),
    ),
  };
}
