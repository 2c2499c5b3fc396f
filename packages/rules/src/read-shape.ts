import { isConstantName } from './name-style.js';
import { isPlatformClass } from './platform.js';
import { type ClassRecord, records } from './records.js';
import { classMembers, nameOf, parentOf } from './reflect.js';
import type { AnyClass, Member, OwnMember, Shape } from './shape.js';

/** `~standard` and `@@iterator` are the string forms that libraries use in place of a symbol. */
const PROTOCOL_NAME = /^(toJSON$|~|@@)/;

/** The thing to check: a class, or a definition that has no class yet. */
export interface Subject {
  readonly Class?: AnyClass;
  readonly record: ClassRecord;
  /** Instance fields, which only an instance can show. */
  readonly fields?: readonly OwnMember[];
}

export interface Lineage {
  readonly shape: Shape;
  /** Every class of the hierarchy, each after its ancestors, with the subject last. */
  readonly levels: readonly { readonly shape: Shape; readonly record: ClassRecord }[];
}

/** Reads a subject and its ancestors, running no getter and no constructor. */
export function readLineage(subject: Subject): Lineage {
  const levels: Lineage['levels'][number][] = [];
  const shapes = new Map<AnyClass, Shape>();
  const hidden = new Set<Shape>();
  const stops = new Set<AnyClass>();

  function read({ Class, record, fields = [] }: Subject, external: boolean): Shape {
    for (const stop of [record.stopAt ?? []].flat()) stops.add(stop);
    const parentClasses = record.parents ?? [(Class && parentOf(Class)) ?? []].flat();
    const parents = parentClasses.flatMap((Parent) => {
      const parent =
        shapes.get(Parent) ??
        read(
          { Class: Parent, record: records.get(Parent) ?? {} },
          external || stops.has(Parent) || isPlatformClass(Parent),
        );
      shapes.set(Parent, parent);
      return hidden.has(parent) ? parent.parents : parent;
    });
    const own = record.members ?? (Class ? classMembers(Class) : []);
    const name = record.name ?? (Class ? nameOf(Class) : '');
    const shape = buildShape(
      { name, parents, external, abstract: !!record.abstract },
      own,
      record.omit,
      fields,
    );
    if (record.hidden) hidden.add(shape);
    levels.push({ shape, record });
    return shape;
  }

  return { shape: read(subject, false), levels };
}

function buildShape(
  head: Pick<Shape, 'name' | 'parents' | 'external' | 'abstract'>,
  own: readonly OwnMember[],
  omit: readonly string[] = [],
  fields: readonly OwnMember[] = [],
): Shape {
  const members: Member[] = [];
  const allMembers: Member[] = [];
  const ancestors = [...new Set(head.parents.flatMap((parent) => [...parent.ancestors, parent]))];
  const shape: Shape = { ...head, ancestors, members, allMembers };

  const inherited = new Map<string, Member>();
  for (const member of head.parents.flatMap((parent) => parent.allMembers)) {
    const rival = inherited.get(keyOf(member));
    // Where parents share an ancestor, the more derived member wins.
    if (!rival || member.owner.ancestors.includes(rival.owner)) inherited.set(keyOf(member), member);
  }
  const visible = new Map([...inherited].filter(([, member]) => !omit.includes(member.name)));
  for (const member of [...own, ...fields]) {
    const kind =
      member.kind === 'field' && member.static && isConstantName(member.name) ? 'constant' : member.kind;
    visible.set(keyOf(member), { ...member, kind, owner: shape, overrides: inherited.get(keyOf(member)) });
  }
  allMembers.push(...visible.values());
  members.push(...allMembers.filter((member) => !isExempt(member)));
  return shape;
}

function keyOf(member: OwnMember): string {
  return `${member.static} ${member.name}`;
}

/** The author of a class did not choose these names: a protocol or an external base did. */
function isExempt({ name, owner, overrides }: Member): boolean {
  return (
    PROTOCOL_NAME.test(name) ||
    name in Object.prototype ||
    owner.external ||
    (!!overrides && isExempt(overrides))
  );
}
