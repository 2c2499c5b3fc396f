import { type RuleSet, internal as rules } from '@modelsmith/rules';
import { argumentError, ModelDefinitionError } from '../errors.js';
import { suggestName } from '../near-match.js';

/** Any class, as plugins see it. */
export type Constructor = new (...args: never[]) => object;

// biome-ignore lint/suspicious/noExplicitAny: a plugin serves classes that it does not know
type Method = (this: any, ...args: any[]) => any;

/** A definition while plugins may still edit it. */
export interface Draft {
  readonly name: string;
  readonly abstract: boolean;
  /** False under `defineClass` and `metaclass`, whose classes have no fields. */
  readonly isModel: boolean;
  readonly parents: readonly Constructor[];
  /** For a model, these five hold inherited members too. For a class, only its own. */
  readonly fields: Record<string, unknown>;
  /** It holds accessors too, which run if they are read. `wrapMethods` passes over those. */
  readonly methods: Record<string, Method>;
  readonly statics: Record<string, unknown>;
  readonly constants: Record<string, unknown>;
  readonly computed: Record<string, unknown>;
  /** The class's `options`, merged over its parents'. */
  readonly options: Record<string, unknown>;
  /** The definition's keys that plugins list in `accepts`, merged with the parents'. */
  readonly settings: Record<string, unknown>;
  /** The definition as it was written, with nothing inherited. */
  readonly own: Readonly<Record<string, unknown>>;
  /** Entries for `Model.meta`. */
  readonly meta: Record<string, unknown>;
  /** Refuses the definition. All faults are reported together. */
  fault(message: string): void;
}

/** Members that `prepare` returns. Each is added unless the class declares that name. */
type Additions = Partial<
  Record<'fields' | 'methods' | 'statics' | 'constants' | 'computed', Record<string, unknown>>
>;

/** What `created` learns of a finished class. */
export type ClassInfo = Pick<Draft, 'name' | 'abstract' | 'options' | 'settings'>;

/** One use of `new`. */
export interface Construction {
  /** The class after `new`, which may be a subclass. */
  readonly target: Constructor;
  readonly args: readonly unknown[];
  readonly options: Readonly<Record<string, unknown>>;
}

/**
 * What a child gets of a setting: nothing (`own`), the value unless it has one (`copied`), the parents'
 * list before its own (`added`), or the parents' entries under its own (`merged`).
 */
export type Inheritance = 'own' | 'copied' | 'added' | 'merged';

/** A metaclass: hooks that run when a class is defined and when it is constructed. */
export interface PluginHooks {
  /** A later plugin replaces an earlier one of the same name. */
  readonly name: string;
  readonly rules?: RuleSet;
  /** The keys that this plugin adds to a definition, and how each is inherited. */
  readonly accepts?: Readonly<Record<string, Inheritance>>;
  /** Makes it part of the class's machinery: it prepares last, hears `created` first, and names freely. */
  readonly inner?: boolean;
  /** Edits the draft, or returns members to add. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook need not return anything
  prepare?(draft: Draft): Additions | void;
  /** Sees the finished class. It may return a function that undoes its work if a later plugin throws. */
  created?(target: Constructor, info: ClassInfo): unknown;
  /** Wraps `new`. `next` builds the instance. */
  construct?(construction: Construction, next: (args?: readonly unknown[]) => object): object;
}

const HOOKS = ['prepare', 'created', 'construct'] as const;
const INHERITANCES: readonly Inheritance[] = ['own', 'copied', 'added', 'merged'];
const KEYS: readonly string[] = ['name', 'rules', 'accepts', 'inner', ...HOOKS];

export function definePlugin(hooks: PluginHooks): PluginHooks {
  if (!isPlugin(hooks)) throw new ModelDefinitionError('A plugin', ["It needs a name: { name: 'audit' }."]);
  const faults = [
    ...Object.keys(hooks)
      .filter((key) => !KEYS.includes(key))
      .map((key) => `'${key}' is not a hook. ${suggestName(key, KEYS)}`),
    ...HOOKS.filter((hook) => hooks[hook] !== undefined && typeof hooks[hook] !== 'function').map(
      (hook) => `'${hook}' must be a function.`,
    ),
    ...Object.entries(hooks.accepts ?? {})
      .filter(([, mode]) => !INHERITANCES.includes(mode))
      .map(([key]) => `'accepts' must give '${key}' one of: ${INHERITANCES.join(', ')}.`),
  ];
  if (faults.length > 0) throw new ModelDefinitionError(`Plugin '${hooks.name}'`, faults);
  return Object.freeze({ ...hooks });
}

const spelled = new WeakSet<PluginHooks>();

/** A plugin may be any object with a name, which `definePlugin` has not seen. Keys of its own are no slips. */
export function checkHookNames(plugin: PluginHooks): void {
  if (spelled.has(plugin)) return;
  spelled.add(plugin);
  rules.checkSpelling(`Plugin '${plugin.name}'`, plugin, KEYS);
}

/** What a hook passes to `next`. Taken as a list, a string would fall apart into its letters. */
export function argumentList(given: readonly unknown[]): readonly unknown[] {
  if (typeof given === 'object' && given !== null && 'length' in given) return given;
  throw argumentError('next() takes nothing, or all the arguments in one array: next([first, second]).');
}

/** Joins lists of plugins in the order in which they prepare. */
export function combinePlugins(lists: readonly unknown[], fault: (message: string) => void): PluginHooks[] {
  const byName = new Map<string, PluginHooks>();
  for (const plugin of lists.flatMap((list) => list ?? [])) {
    if (isPlugin(plugin)) byName.set(plugin.name, plugin);
    else fault("'plugins' takes plugins, such as [singleton()] or what definePlugin() returns.");
  }
  return [...byName.values()].sort((a, b) => Number(a.inner ?? false) - Number(b.inner ?? false));
}

function isPlugin(value: unknown): value is PluginHooks {
  // A decorator can be a plugin too. Any other function is a plugin's maker that was not called.
  if (typeof value === 'function') return HOOKS.some((hook) => hook in value);
  return typeof value === 'object' && value !== null && 'name' in value && typeof value.name === 'string';
}
