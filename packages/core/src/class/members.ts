import type { Definition } from '@modelsmith/rules';
import { type Lineage, SECTIONS, type Section } from './lineage.js';
import type { Constructor, Draft } from './plugin.js';

type Member = Definition['members'][number];

/** Replaces each constant array with a frozen copy, leaving the caller's own alone. */
export function freezeConstants({ constants }: Draft): void {
  for (const [name, value] of Object.entries(constants)) {
    if (Array.isArray(value) && !Object.isFrozen(value)) constants[name] = Object.freeze([...value]);
  }
}

/** The members that this class brings, for the rules: those it declares and those new from a plugin. */
export function newMembers(draft: Draft, lineage: Lineage): Member[] {
  return SECTIONS.flatMap((section) =>
    Object.keys(draft[section]).flatMap((name) => {
      const isOwn = lineage.entries.get(section)?.get(name)?.origin === lineage;
      if (!isOwn && lineage.checked.has(`${section}.${name}`)) return [];
      lineage.checked.add(`${section}.${name}`);
      return describeMember(draft, section, name);
    }),
  );
}

/** Every member of the draft, for the rules. */
export function allMembers(draft: Draft): Member[] {
  return SECTIONS.flatMap((section) =>
    Object.keys(draft[section]).map((name) => describeMember(draft, section, name)),
  );
}

function describeMember(draft: Draft, section: Section, name: string): Member {
  const descriptor = Object.getOwnPropertyDescriptor(draft[section], name) as PropertyDescriptor;
  const value: unknown = descriptor.value;
  const isStatic = section === 'statics' || section === 'constants';
  if (section === 'fields') return { name, kind: 'field', static: false };
  if (section === 'constants') return { name, kind: 'constant', static: true, value };
  if (section === 'computed' || !('value' in descriptor)) return { name, kind: 'accessor', static: isStatic };
  return { name, kind: typeof value === 'function' ? 'method' : 'field', static: isStatic, value };
}

/** Reports members that cannot go on a class. */
export function checkMembers(draft: Draft): void {
  for (const section of ['methods', 'computed'] as const) {
    for (const [name, { value, get, set }] of Object.entries(
      Object.getOwnPropertyDescriptors(draft[section]),
    )) {
      if (name === 'constructor')
        draft.fault(`'${section}' cannot hold 'constructor'. Use 'init' or a plugin.`);
      if (typeof value !== 'function' && !get && !set)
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
export function installMembers(target: Constructor, draft: Draft): void {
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
