import {
  checkDefinition,
  type Definition,
  type RuleSet,
  recordDefinition,
  type Violation,
} from '@modelsmith/rules';
import { describeViolation, ModelDefinitionError } from '../errors.js';
import { host } from '../host.js';
import { isPlainObject } from '../plain-object.js';
import { dropOmitted, mergeParents, prepare, type Request } from './draft.js';
import { type Lineage, recordLineage } from './lineage.js';
import { allMembers, checkMembers, freezeConstants, installMembers, newMembers } from './members.js';
import type { Constructor, Draft } from './plugin.js';

/** Where a model's definition differs from a class's. */
interface Builder {
  readonly baseRules: RuleSet;
  /** Reports faults of the prepared draft. */
  check?(draft: Draft): void;
  build(draft: Draft, lineage: Lineage): Constructor;
}

/** The definition flow, shared by `defineClass` and `defineModel`. */
export function define(request: Request, builder: Builder): Constructor {
  const { draft, lineage } = mergeParents(request);
  const inner = lineage.plugins.filter((plugin) => plugin.inner);
  const outer = lineage.plugins.filter((plugin) => !plugin.inner);

  prepare(draft, lineage, outer);
  dropOmitted(draft, lineage);
  freezeConstants(draft);
  const definition = describeDefinition(draft, lineage, builder.baseRules);
  const named = new Set(allMembers(draft).map((member) => member.name));
  prepare(draft, lineage, inner);

  checkMembers(draft);
  builder.check?.(draft);
  const generated = allMembers(draft).filter((member) => !named.has(member.name));
  const { violations, record } = checkRules(definition, generated);
  if (request.faults.length + violations.length > 0) {
    throw new ModelDefinitionError(draft.name, [...new Set(request.faults)], violations);
  }

  const target = builder.build(draft, lineage);
  installMembers(target, draft);
  recordLineage(target, lineage);
  recordDefinition(target, record);
  announce(target, draft, [...inner, ...outer]);
  return target;
}

/** Refuses a call that has no name or no definition object. */
export function checkArguments(caller: string, name: unknown, own: unknown): void {
  if (typeof name === 'string' && name !== '' && isPlainObject(own)) return;
  const subject = typeof name === 'string' && name !== '' ? name : 'A class';
  throw new ModelDefinitionError(subject, [`Give a name and an object: ${caller}('Name', { ... }).`]);
}

function describeDefinition(draft: Draft, lineage: Lineage, baseRules: RuleSet): Definition {
  return {
    name: draft.name,
    abstract: draft.abstract,
    parents: draft.parents,
    members: newMembers(draft, lineage),
    omit: [draft.own.omit ?? []].flat().map(String),
    baseRules,
    rules: [lineage.plugins.map((plugin) => plugin.rules ?? []), (draft.own.rules as RuleSet) ?? []],
  };
}

/** What inner plugins add counts towards a rule such as `requiredMethods`, but is never itself at fault. */
function checkRules(
  definition: Definition,
  generated: Definition['members'],
): { violations: Violation[]; record: Definition } {
  const adding = (members: Definition['members']): Definition => ({
    ...definition,
    members: [...definition.members, ...members],
  });
  let found = checkDefinition(definition);
  // Only those that a rule asks for are recorded, so that `checkClass` finds what the definition found.
  const missed = generated.filter(({ name }) => found.some(({ member }) => member === name));
  if (found.length > 0 && generated.length > 0) {
    found = checkDefinition(adding(generated)).filter(
      ({ member }) => !generated.some(({ name }) => name === member),
    );
  }
  // `modelsmith check` takes the findings and lets the module go on, to report those of every definition.
  const collected: Violation[] | undefined = Reflect.get(globalThis, Symbol.for('modelsmith.violations'));
  collected?.push(...found.splice(0));
  for (const warning of found.filter(({ severity }) => severity !== 'error')) {
    host.console.warn(describeViolation(warning));
  }
  return { violations: found.filter(({ severity }) => severity === 'error'), record: adding(missed) };
}

/** Tells each plugin of the finished class. If one throws, those before it undo their work. */
function announce(target: Constructor, draft: Draft, plugins: Lineage['plugins']): void {
  const { name, abstract, options, settings } = draft;
  const results: unknown[] = [];
  try {
    for (const plugin of plugins)
      results.push(plugin.created?.(target, { name, abstract, options, settings }));
  } catch (error) {
    // A hook such as `(target) => (last = target)` returns the class, which is no undo function.
    for (const undo of results.reverse()) if (typeof undo === 'function' && undo !== target) undo();
    throw error;
  }
}
