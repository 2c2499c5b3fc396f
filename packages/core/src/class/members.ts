import { type Definition, internal as rules } from '@modelsmith/rules';
import { isStatic, type Lineage, SECTIONS, type Section } from './lineage.js';
import type { Constructor, Draft } from './plugin.js';
import { standsForInherited } from './wrap-methods.js';

type Member = Definition['members'][number];

/** Replaces each constant array with a frozen copy, leaving the caller's own alone. */
export function freezeConstants({ constants }: Draft): void {
  for (const [name, value] of Object.entries(constants)) {
    if (Array.isArray(value) && !Object.isFrozen(value)) constants[name] = Object.freeze([...value]);
  }
}

/** The members that this class brings, for the rules: those it declares and those new from a plugin. */
export function newMembers(draft: Draft, lineage: Lineage, written: Constructor | undefined): Member[] {
  return SECTIONS.flatMap((section) =>
    Object.getOwnPropertyNames(draft[section]).flatMap((name) => {
      const isOwn = lineage.declarations.get(section)?.get(name)?.origin === lineage;
      if (!isOwn && lineage.checked.has(`${section}.${name}`)) return [];
      const member = describeMember(draft, section, name, written);
      if (standsForInherited(member.value)) return [];
      lineage.checked.add(`${section}.${name}`);
      return member;
    }),
  );
}

/** Every member of the draft, for the rules. */
export function allMembers(draft: Draft): Member[] {
  return SECTIONS.flatMap((section) =>
    Object.getOwnPropertyNames(draft[section]).map((name) => describeMember(draft, section, name)),
  );
}

function describeMember(draft: Draft, section: Section, name: string, written?: Constructor): Member {
  const descriptor = Object.getOwnPropertyDescriptor(draft[section], name) as PropertyDescriptor;
  if (section === 'fields') return { name, kind: 'field', static: false };
  if (section === 'constants') return { name, kind: 'constant', static: true, value: descriptor.value };
  if (section === 'computed') return { name, kind: 'accessor', static: false };
  // A draft does not keep the attributes that tell a static method from a function in a static field.
  const { enumerable = false, writable = true } = writtenAs(written, section, name) ?? {};
  return rules.describeProperty(name, { ...descriptor, enumerable, writable }, { static: isStatic(section) });
}

function writtenAs(
  Class: Constructor | undefined,
  section: Section,
  name: string,
): PropertyDescriptor | undefined {
  return Class && Object.getOwnPropertyDescriptor(isStatic(section) ? Class : Class.prototype, name);
}

/** Reports members that cannot go on a class. */
export function checkMembers(draft: Draft, written: Constructor | undefined): void {
  for (const section of ['methods', 'computed'] as const) {
    for (const [name, { value, get, set }] of Object.entries(
      Object.getOwnPropertyDescriptors(draft[section]),
    )) {
      if (name === 'constructor')
        draft.fault(`'${section}' cannot hold 'constructor'. Use 'init' or a plugin.`);
      if (typeof value !== 'function' && !get && !set && !writtenAs(written, section, name))
        draft.fault(`'${name}' in '${section}' must be a function.`);
    }
  }
  for (const name of draft.isModel ? [] : Object.keys(draft.fields)) {
    draft.fault(`A plugin adds the field '${name}', but only a model has fields. Use defineModel.`);
  }
  for (const name of Object.keys(draft.computed)) {
    if (name in draft.methods) draft.fault(`'${name}' is both a method and computed. Rename one.`);
  }
  for (const name of Object.keys(draft.constants)) {
    if (name in draft.statics) draft.fault(`'${name}' is both a static and a constant. Rename one.`);
  }
  if ('prototype' in draft.statics || 'prototype' in draft.constants) {
    draft.fault("A static member cannot be named 'prototype'. Rename it.");
  }
}

/** Puts the draft's members on the class, with the attributes that `class` syntax would give them. */
export function installMembers(target: Constructor, draft: Pick<Draft, Section>): void {
  const install = (
    holder: object,
    members: object,
    adjust: (descriptor: PropertyDescriptor) => PropertyDescriptor,
  ): void => {
    for (const name of Reflect.ownKeys(members)) {
      const descriptor = Object.getOwnPropertyDescriptor(members, name) as PropertyDescriptor;
      Object.defineProperty(holder, name, adjust(descriptor));
    }
  };
  install(target.prototype, draft.methods, (method) => ({ ...method, enumerable: false }));
  install(target.prototype, draft.computed, ({ get, value }) => ({ get: get ?? value, configurable: true }));
  install(target, draft.statics, (member) => ({
    ...member,
    enumerable: 'value' in member && typeof member.value !== 'function',
  }));
  install(target, draft.constants, ({ value }) => ({ value, enumerable: true }));
}
