import { checkAtFirstNew, nearestInterceptor, recordInterceptor, runHooks } from './construction.js';
import type { Lineage } from './lineage.js';
import { installMembers } from './members.js';
import { type Diversion, type Initializer, namedClass } from './named-class.js';
import type { Constructor, Draft } from './plugin.js';

interface Parts {
  readonly parent?: Constructor;
  readonly init?: Initializer;
  /** Sees each `new` before the hooks do. */
  readonly divert?: Diversion;
}

/** Builds the named class, whose constructor runs the plugins' `construct` hooks around `init`. */
export function buildClass(draft: Draft, lineage: Lineage, { parent, init, divert }: Parts): Constructor {
  const hooks = lineage.plugins.filter((plugin) => plugin.construct);
  const settings = { name: draft.name, hooks, options: draft.options };

  function construct(target: Constructor, given: readonly unknown[]): object | undefined {
    const diverted = divert?.(target, given);
    if (diverted) return diverted;
    if (target !== Class && !draft.isModel) checkAtFirstNew(target);
    if (hooks.length === 0 || nearestInterceptor(target) !== Class) return undefined;
    return runHooks(settings, target, given, (args) => {
      const instance: object = Reflect.construct(parent ?? Object, parent ? args : [], target);
      init?.apply(instance, [...args]);
      return instance;
    });
  }

  const Class = namedClass(draft.name, parent, construct, init);
  recordInterceptor(Class);
  installMembers(Class, draft);
  return Class;
}
