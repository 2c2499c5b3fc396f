import { internal as rules } from '@modelsmith/rules';
import { ModelDefinitionError } from '../errors.js';
import { host } from '../host.js';
import { isPlainObject } from '../plain-object.js';
import {
  type ConstructionSettings,
  checkAtFirstNew,
  nearestInterceptor,
  recordInterceptor,
  runHooks,
} from './construction.js';
import { mergeParents } from './draft.js';
import { lineageOf, recordLineage, recordSuccessor } from './lineage.js';
import type { Constructor } from './plugin.js';
import { type AnyMethod, wrapFunction } from './wrap-function.js';
import { defineWritten, describeWritten } from './written-class.js';

export interface DecoratorContext {
  readonly kind: string;
  addInitializer(initializer: (this: Constructor) => void): void;
}

type Options = Readonly<Record<string, unknown>>;

/** Code that reads a `#private` member, as it is written and as tsc, esbuild, swc and Babel compile it. */
const USES_PRIVATE = /\.#|#\S+ in |private\w*\(|class_?brand/i;
const DECLARES_PRIVATE = /\bstatic[\s*]*(?:(?:async|get|set)[\s*]*)?#/;

export function metaclass(
  options: Options = {},
): (Class: Constructor, context?: DecoratorContext) => Constructor {
  if (!isPlainObject(options)) {
    throw new ModelDefinitionError('A metaclass', [
      'Call it with its options first: @metaclass({ rules, plugins }).',
    ]);
  }
  return (Class, context) => {
    if (!rules.isConstructor(Class) || (context?.kind ?? 'class') !== 'class') {
      throw new ModelDefinitionError('A metaclass', [
        'It applies to a class: metaclass({ ... })(class Name {}).',
      ]);
    }
    // Static fields may construct the class before it is defined, so `new` is intercepted from the start.
    const { draft, lineage } = mergeParents(describeWritten(Class, options));
    const hooks = lineage.plugins.filter((plugin) => plugin.construct);
    const settings = { name: draft.name, hooks, options: draft.options };
    const Result = hooks.length > 0 ? interceptNew(Class, settings) : Class;

    function finish(this: Constructor): void {
      settings.options = defineWritten(this, describeWritten(this, options, Result)).options;
      recordSuccessor(Class, this.prototype === Class.prototype ? this : Class);
      rules.treatArgument(this);
    }

    // A standard decorator runs before the static fields are set, and they go on the class that it returns.
    // Only esbuild leaves private ones on the class itself, where its text then shows them.
    const keepsPrivates =
      !context?.addInitializer || DECLARES_PRIVATE.test(Function.prototype.toString.call(Class));
    if (Result !== Class && keepsPrivates) lendPrivateStatics(Class);
    if (context?.addInitializer) context.addInitializer(finish);
    else finish.call(Result);
    return Result;
  };
}

/** A Proxy is the class in all but identity: it has the same prototype, statics and name. */
function interceptNew(Class: Constructor, settings: ConstructionSettings): Constructor {
  const Intercepted: Constructor = new Proxy(Class, {
    construct(_, given, newTarget) {
      const target = newTarget as Constructor;
      const build = (args: readonly unknown[]): object => Reflect.construct(Class, args, target);
      if (target.prototype !== Class.prototype) checkAtFirstNew(target);
      return nearestInterceptor(target) === Intercepted
        ? runHooks(settings, target, given, build)
        : build(given);
    },
  });
  recordInterceptor(Intercepted);
  warnOfOwnName(Class, settings.name);
  Object.defineProperty(Class.prototype, 'constructor', {
    value: Intercepted,
    writable: true,
    configurable: true,
  });

  const [source, record, lineage] = [rules.sourceOf(Class), rules.records.get(Class), lineageOf(Class)];
  if (source) rules.recordSource(Intercepted, source);
  if (record) rules.records.set(Intercepted, record);
  if (lineage) recordLineage(Intercepted, lineage);
  return Intercepted;
}

/** Inside a class, the name after `class` means the class as it was written, whatever replaces it outside. */
function warnOfOwnName(Class: Constructor, name: string): void {
  const text = Function.prototype.toString.call(Class);
  const inner = /^class\s+([\w$]+)/.exec(text)?.[1];
  if (!text.match(/(?<=\bnew\s+)[\w$]+(?![\w$.])/g)?.some((constructed) => constructed === inner)) return;
  host.console.warn(
    `${name} constructs itself by its name, which passes by the 'construct' of its plugins. Write new this() in a static method.`,
  );
}

/** A Proxy has no `#private` members, so a static that reads them runs with the class itself as `this`. */
function lendPrivateStatics(Class: Constructor): void {
  const lend = (method: AnyMethod): AnyMethod =>
    wrapFunction(method, method.name, (self, args, invoke) => {
      if (Object(self).prototype !== Class.prototype) return invoke(self, args);
      const result = invoke(Class, args);
      return result === Class ? self : result;
    });
  for (const key of Reflect.ownKeys(Class)) {
    const descriptor = Object.getOwnPropertyDescriptor(Class, key) as Record<string, unknown>;
    for (const part of ['value', 'get', 'set']) {
      const method = descriptor[part];
      if (typeof method !== 'function' || rules.isClass(method) || !USES_PRIVATE.test(String(method)))
        continue;
      if (/\bnew\s+this\b/.test(String(method))) {
        host.console.warn(
          `${Class.name}.${String(key)} reads a static #private member, so its new this() passes by the 'construct' of the plugins. Construct it in a method that reads none.`,
        );
      }
      Reflect.defineProperty(Class, key, { [part]: lend(method as AnyMethod) });
    }
  }
}
