// What happens at `new`: the plugins' `construct` hooks, and the check of a subclass that nothing has checked.

import { internal as rules } from '@modelsmith/rules';
import { argumentError } from '../errors.js';
import { host } from '../host.js';
import { chainOf, lineageOf } from './lineage.js';
import { argumentList, type Constructor, type PluginHooks } from './plugin.js';

/** What a class brings to its constructions. */
export interface ConstructionSettings {
  readonly name: string;
  /** The plugins that have a `construct`, the outermost first. */
  readonly hooks: readonly PluginHooks[];
  readonly options: Readonly<Record<string, unknown>>;
}

const intercepting = new WeakSet<object>();
const constructed = new WeakSet<object>();

/** Notes that `new` on this class runs the hooks. */
export function recordInterceptor(Class: Constructor): void {
  intercepting.add(Class);
}

/** A child inherits the hooks, so of all the classes that can run them only the nearest does. */
export function nearestInterceptor(target: Constructor): Constructor | undefined {
  return intercepting.has(target) ? target : chainOf(target).find((Class) => intercepting.has(Class));
}

export function runHooks(
  { name, hooks, options }: ConstructionSettings,
  target: Constructor,
  given: readonly unknown[],
  build: (args: readonly unknown[]) => object,
): object {
  function run(args: readonly unknown[], depth: number): object {
    const plugin = hooks[depth];
    if (!plugin) return build(args);
    const instance = plugin.construct?.({ target, args, options }, (next = args) =>
      run(argumentList(next), depth + 1),
    );
    if (typeof instance === 'object' && instance !== null) return instance;
    throw argumentError(
      `Plugin '${plugin.name}' gave no instance of ${name}. Return next() from 'construct'.`,
    );
  }
  return run(given, 0);
}

/** Without the subclass hook, a plain subclass shows itself at its first `new`. That is too late to refuse it. */
export function checkAtFirstNew(Class: Constructor): void {
  if (constructed.has(Class)) return;
  constructed.add(Class);
  const isSeen = lineageOf(Class) || rules.records.has(Class) || rules.sourceOf(Class)?.status === 'ignored';
  // Below `enforced`, its own check throws.
  if (isSeen || chainOf(Class).some((Ancestor) => rules.records.get(Ancestor)?.hidden)) return;
  try {
    const violations = rules.findViolations({ Class, record: {} });
    const warnings = violations.map((violation) => ({ ...violation, severity: 'warning' as const }));
    rules.printWarnings(warnings, Class);
  } catch (crash) {
    host.console.warn(String(crash));
  }
}
