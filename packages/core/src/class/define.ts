import { type Definition, type RuleSet, recordDefinition, internal as rules } from '@modelsmith/rules';
import { ModelDefinitionError } from '../errors.js';
import { host } from '../host.js';
import { isPlainObject } from '../plain-object.js';
import { type DefinitionCall, mergeParents } from './draft.js';
import { type Lineage, recordLineage, SECTIONS } from './lineage.js';
import { allMembers, checkMembers, freezeConstants, newMembers } from './members.js';
import type { Constructor, Draft, PluginHooks } from './plugin.js';
import { dropOmitted, prepare } from './prepare.js';

/** Where the definitions of a model, of a class from data and of a written class differ. */
export interface Builder {
  readonly baseRules: RuleSet;
  /** The members that `build` gives every class of this kind, for the rules. */
  readonly builtIn?: Definition['members'];
  /** Tells the names that this kind of class may gain after it is defined. */
  gains?(draft: Draft, name: string): boolean;
  /** Reports faults of the prepared draft. */
  check?(draft: Draft): void;
  /** Gives the class, with the draft's members on it. */
  build(draft: Draft, lineage: Lineage): Constructor;
  /** Under the subclass hook, what is done with each plain subclass. */
  treatSubclass(Sub: Constructor): void;
}

/** For each class, what the plugins' `created` hooks have returned. */
const results = new WeakMap<Constructor, unknown[]>();

/** The definition flow: merge the parents, let plugins prepare, check the rules, build, tell the plugins. */
export function define(call: DefinitionCall, builder: Builder): { Class: Constructor; draft: Draft } {
  const { draft, lineage } = mergeParents(call);
  const plugins = lineage.plugins.filter((plugin) => !call.earlier?.plugins.includes(plugin));
  const inner = plugins.filter((plugin) => plugin.inner);
  const outer = plugins.filter((plugin) => !plugin.inner);

  prepare(draft, lineage, outer);
  dropOmitted(draft, lineage);
  freezeConstants(draft);
  const members = newMembers(draft, lineage, call.written);
  const named = new Set(allMembers(draft).map(({ name }) => name));
  prepare(draft, lineage, inner);
  checkMembers(draft, call.written);
  builder.check?.(draft);

  // What inner plugins add counts towards a rule such as `requiredMethods`, but is never itself at fault.
  const machinery = [...allMembers(draft), ...(builder.builtIn ?? [])].filter(({ name }) => !named.has(name));
  const generated = new Set(machinery.map(({ name }) => name));
  const definition: Definition = {
    ...describeDefinition(call, draft, lineage, builder),
    members: [...members, ...machinery],
    generated: (name) => generated.has(name) || (!named.has(name) && builder.gains?.(draft, name) === true),
  };
  const found = rules.findViolations({ Class: call.written, record: definition });
  const violations = rules.screen(found, call.written ?? definition);
  if (call.faults.length + violations.length > 0) throw call.refusal([...new Set(call.faults)], violations);

  const target = builder.build(draft, lineage);
  recordLineage(target, lineage);
  recordDefinition(target, definition);
  // Every class is a constructor, whatever the types of the rules package allow for.
  rules.treatSubclasses(target, (Sub) => {
    builder.treatSubclass(Sub as Constructor);
    return () => undoCreated(Sub as Constructor);
  });
  announce(target, draft, [...inner, ...outer], () => recordDefinition(target, definition));
  return { Class: target, draft };
}

/** Refuses a call that has no name or no definition object. */
export function checkArguments(caller: string, name: unknown, own: unknown): void {
  if (typeof name === 'string' && name !== '' && isPlainObject(own)) return;
  const subject = typeof name === 'string' && name !== '' ? name : 'A class';
  throw new ModelDefinitionError(subject, [`Give a name and an object: ${caller}('Name', { ... }).`]);
}

function describeDefinition(
  { written }: DefinitionCall,
  { name, abstract, parents, own }: Draft,
  { plugins, listed, ancestors }: Lineage,
  { baseRules }: Builder,
): Omit<Definition, 'members'> {
  // An inherited plugin's rules come down with the parent's, as the parent has changed them.
  const isNew = (plugin: PluginHooks): boolean =>
    listed.own.includes(plugin) || !ancestors.some((ancestor) => ancestor.plugins.includes(plugin));
  // A written class may have rules already, from another decorator.
  const before = written && rules.records.get(written);
  return {
    name,
    abstract,
    parents,
    omit: [own.omit ?? []].flat().map(String),
    stopAt: [before?.stopAt ?? [], (own.stopAt as Definition['stopAt']) ?? []].flat(),
    baseRules: before?.baseRules ?? baseRules,
    rules: [
      before?.rules ?? [],
      plugins.filter(isNew).map((plugin) => plugin.rules ?? []),
      (own.rules as RuleSet) ?? [],
    ],
  };
}

/** Tells each plugin of the finished class. If one throws, those before it undo their work. */
function announce(
  target: Constructor,
  draft: Draft,
  plugins: Lineage['plugins'],
  afterInner: () => void,
): void {
  const { name, abstract, options, settings } = draft;
  const returned: unknown[] = [];
  results.set(target, returned);
  try {
    for (const plugin of plugins.filter(({ created }) => created)) {
      const result = plugin.created?.(target, { name, abstract, options, settings });
      returned.push(result);
      if (isPlainObject(result) && SECTIONS.some((section) => section in result))
        host.console.warn(
          `Plugin '${plugin.name}' gives ${name} members from 'created', which are dropped. Return them from 'prepare'.`,
        );
      // What an inner plugin puts on the class is machinery, and no later change for the rules to find.
      if (plugin.inner) afterInner();
    }
  } catch (error) {
    undoCreated(target);
    throw error;
  }
}

function undoCreated(target: Constructor): void {
  // A hook such as `(target) => (last = target)` returns the class, which is no undo function.
  for (const undo of results.get(target)?.reverse() ?? [])
    if (typeof undo === 'function' && undo !== target) undo();
}
