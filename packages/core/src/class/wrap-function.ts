// biome-ignore-all lint/complexity/noArguments: the generator wrappers use their rest parameter for another purpose

/** Any function or method. */
export type AnyMethod = (...args: never[]) => unknown;

/** Runs in place of a function. `invoke` calls the function itself, with `new` if the caller used that. */
type Body = (
  self: unknown,
  args: unknown[],
  invoke: (self: unknown, args: readonly unknown[]) => unknown,
) => unknown;

/** The part of the reflect-metadata polyfill that is used, if a program has loaded it. */
interface MetadataReflect {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata?(key: unknown, target: object): unknown;
  defineMetadata?(key: unknown, value: unknown, target: object): void;
}

export type FunctionKind = 'Function' | 'AsyncFunction' | 'GeneratorFunction' | 'AsyncGeneratorFunction';

export function kindOfFunction(method: AnyMethod): FunctionKind {
  return Object.prototype.toString.call(method).slice(8, -1) as FunctionKind;
}

/** A function that runs `body`, and has all else from `method`: its kind, length, properties and metadata. */
export function wrapFunction(method: AnyMethod, name: string, body: Body): AnyMethod {
  const wrapper = ofSameKind(method, body);
  const {
    arguments: _arguments,
    caller: _caller,
    prototype,
    ...own
  } = Object.getOwnPropertyDescriptors(method);
  if (prototype) wrapper.prototype = method.prototype;
  Object.defineProperties(wrapper, { ...own, name: { value: name, configurable: true } });
  const metadata = Reflect as MetadataReflect;
  for (const key of metadata.getOwnMetadataKeys?.(method) ?? []) {
    metadata.defineMetadata?.(key, metadata.getOwnMetadata?.(key, method), wrapper);
  }
  return Object.setPrototypeOf(wrapper, Object.getPrototypeOf(method));
}

/** The parameter list of a generator wrapper. No array has the property `started`. */
// biome-ignore lint/suspicious/noExplicitAny: `yield*` takes whatever the body gives
type Started = unknown[] & { started?: any };

function ofSameKind(method: AnyMethod, body: Body): AnyMethod {
  const invoke = (self: unknown, args: readonly unknown[]): unknown => Reflect.apply(method, self, args);
  const run = (self: unknown, args: Iterable<unknown>): unknown => body(self, [...args], invoke);
  // A generator's code waits for the first `next()`, but the defaults of its parameters run at the call.
  const wrappers = {
    Function(this: unknown, ...args: unknown[]) {
      return body(this, args, invoke);
    },
    async AsyncFunction(this: unknown, ...args: unknown[]) {
      return body(this, args, invoke);
    },
    *GeneratorFunction(this: unknown, ...{ started = run(this, arguments) }: Started): Generator {
      return yield* started;
    },
    async *AsyncGeneratorFunction(
      this: unknown,
      ...{ started = handled(run(this, arguments)) }: Started
    ): AsyncGenerator {
      return yield* await started;
    },
  };
  const kind = kindOfFunction(method);
  if (kind !== 'Function' && kind in wrappers) return wrappers[kind];
  if (!canConstruct(method)) return wrappers.Function;

  return function wrapper(this: unknown, ...args: unknown[]): unknown {
    const target: unknown = new.target;
    if (!target) return body(this, args, invoke);
    return body(undefined, args, (_, given) =>
      Reflect.construct(method, given, target === wrapper ? method : new.target),
    );
  };
}

/** A bound constructor has no `prototype` to tell by. A Proxy can be constructed only if its target can. */
function canConstruct(method: AnyMethod): boolean {
  if (Object.hasOwn(method, 'prototype')) return true;
  if (!String(method.name).startsWith('bound ')) return false;
  try {
    return !!Reflect.construct(new Proxy(method, { construct: () => ({}) }), []);
  } catch {
    return false;
  }
}

/** A rejection reaches the caller at the first `next()`, and must not be reported as unhandled before that. */
function handled(started: unknown): unknown {
  if (started instanceof Promise) started.catch(() => {});
  return started;
}
