import { nameOf, ownValue } from './reflect.js';
import type { AnyClass } from './shape.js';

/** What is used of the host. It is declared here so that the package needs neither Node's types nor the DOM's. */
interface Host {
  console: { warn(message: string): void };
  process?: { getBuiltinModule?(id: string): Record<string, AnyClass | undefined> | undefined };
}

export const host = globalThis as unknown as Host;

/**
 * Where Node keeps the classes that are written in JavaScript and are not globals. Listing their names
 * spares loading a dozen modules to learn that a user's class is none of them.
 */
const NODE_CLASSES: Record<string, RegExp> = {
  events: /^EventEmitter/,
  stream: /^(Stream|Readable|Writable|Duplex|Transform|PassThrough)$/,
  async_hooks: /^Async(Resource|LocalStorage)$/,
  assert: /^AssertionError$/,
  child_process: /^ChildProcess$/,
  console: /^Console$/,
  dgram: /^Socket$/,
  dns: /^Resolver$/,
  fs: /^((Read|Write)Stream|Dir|Dirent|Stats)$/,
  http: /^(Agent|Server|ServerResponse|ClientRequest|(Incoming|Outgoing)Message)$/,
  http2: /^Http2Server/,
  https: /^(Agent|Server)$/,
  net: /^(Server|Socket|BlockList)$/,
  readline: /^Interface$/,
  string_decoder: /^StringDecoder$/,
  tls: /^(Server|TLSSocket)$/,
  tty: /^(Read|Write)Stream$/,
  v8: /erializer$/,
  vm: /^Script$/,
  worker_threads: /^Worker$/,
  zlib: /^(Gzip|Gunzip|Unzip|(De|In)flate|Brotli)/,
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
      names.test(name) &&
      host.process?.getBuiltinModule?.(id)?.[name]?.prototype === ownValue(Class, 'prototype'),
  );
}
