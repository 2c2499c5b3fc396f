import { nameOf } from './reflect.js';
import type { AnyClass } from './shape.js';

/** What is used of the host. It is declared here so that the package needs neither Node's types nor the DOM's. */
interface Host {
  console: { warn(message: string): void };
  process?: { getBuiltinModule?(id: string): Record<string, AnyClass | undefined> | undefined };
}

export const host = globalThis as unknown as Host;

/**
 * Where Node keeps the classes that are written in JavaScript and are not globals. The patterns are loose:
 * they only spare loading every module to learn that a user's class is in none.
 */
const NODE_CLASSES: Record<string, RegExp> = {
  events: /Emitter/,
  stream: /Stream|able|Duplex|Transform|Through/,
  async_hooks: /Async/,
  assert: /Assert/,
  child_process: /Process/,
  console: /Console/,
  dgram: /Socket/,
  dns: /Resolver/,
  fs: /Stream|Dir|Stats/,
  http: /Agent|Server|Request|Message/,
  http2: /Server/,
  https: /Agent|Server/,
  net: /Server|Socket/,
  readline: /Interface/,
  string_decoder: /Decoder/,
  tls: /Server|Socket/,
  tty: /Stream/,
  v8: /erializer/,
  vm: /Script/,
  worker_threads: /Worker/,
  zlib: /zip|flate|Brotli/,
};

/** True for a class of the language, the browser or Node. */
export function isPlatformClass(Class: AnyClass): boolean {
  const name = nameOf(Class);
  if (typeof Class !== 'function' || !name) return false;
  // A Proxy around a user's class prints as native code too, but without a name.
  if (/^function \w+\(\) \{\s*\[native code]/.test(Function.prototype.toString.call(Class))) return true;
  // A global that a program assigns is enumerable; the platform's classes are not.
  const global = Object.getOwnPropertyDescriptor(host, name);
  if (global && !global.enumerable && Reflect.get(host, name) === Class) return true;
  return Object.entries(NODE_CLASSES).some(
    ([id, names]) =>
      names.test(name) && host.process?.getBuiltinModule?.(id)?.[name]?.prototype === Class.prototype,
  );
}
