import { nameOf, ownValue, sourceText } from './reflect.js';
import type { AnyClass } from './shape.js';

/** What is used of the host. It is declared here so that the package needs neither Node's types nor the DOM's. */
interface Host {
  console: { warn(message: string): void };
  process?: {
    moduleLoadList?: string[];
    getBuiltinModule?(id: string): Record<string, AnyClass | undefined> | undefined;
  };
}

export const host = globalThis as unknown as Host;

/**
 * Where Node keeps the classes that are written in JavaScript and are not globals. The patterns are loose:
 * they only spare loading every module to learn that a user's class is in none.
 */
const NODE_CLASSES: Record<string, RegExp> = {
  events: /Emitter/,
  stream: /Stream|able|Duplex|Transform|Through/,
  assert: /Assert|Tracker/,
  async_hooks: /Async/,
  buffer: /Buffer/,
  child_process: /Process/,
  cluster: /^Worker/,
  console: /Console/,
  crypto: /Certificate|ipher|Diffie|ECDH|^(Hash|Hmac|KeyObject|Sign|Verify)$/,
  dgram: /Socket/,
  diagnostics_channel: /Channel/,
  dns: /Resolver/,
  'dns/promises': /Resolver/,
  fs: /Stream|Dir|Stats/,
  http: /Agent|Server|Request|Message/,
  http2: /Http2/,
  https: /Agent|Server/,
  inspector: /^Session$/,
  'inspector/promises': /^Session$/,
  module: /Module|SourceMap/,
  net: /Server|Socket|BlockList/,
  readline: /Interface/,
  'readline/promises': /Interface|Readline/,
  repl: /REPL|^Recoverable$/,
  string_decoder: /Decoder/,
  tls: /Server|Socket|Secure/,
  tty: /Stream/,
  url: /Url/,
  util: /MIME/,
  v8: /erializer|Profiler/,
  vm: /Script|Module/,
  worker_threads: /Worker/,
  zlib: /zip|flate|Brotli|Zstd|Zlib/,
  domain: /^Domain$/,
  wasi: /^WASI$/,
};

/** Loading one of these changes the process or prints a warning, so it is asked only if it is loaded already. */
const INTRUSIVE = ['domain', 'repl', 'wasi'];

const verdicts = new WeakMap<AnyClass, boolean>();

/** True for a class of the language, the browser or Node. */
export function isPlatformClass(Class: AnyClass): boolean {
  if (typeof Class !== 'function') return false;
  const verdict = verdicts.get(Class) ?? isBuiltIn(Class);
  verdicts.set(Class, verdict);
  return verdict;
}

function isBuiltIn(Class: AnyClass): boolean {
  // Node wraps a deprecated class in a function of another name, which shares its prototype.
  const Inner = ownValue(Class.prototype, 'constructor') as AnyClass | undefined;
  const name = nameOf(Inner && Inner.prototype === Class.prototype ? Inner : Class);
  if (!name) return false;
  // A Proxy around a user's class prints as native code too, but without a name.
  if (/^function \w+\(\) \{\s*\[native code]/.test(sourceText(Class))) return true;
  // A global that a program assigns is enumerable; the platform's classes are not.
  const global = Object.getOwnPropertyDescriptor(host, name);
  if (global && !global.enumerable && Reflect.get(host, name) === Class) return true;
  return Object.entries(NODE_CLASSES).some(
    ([id, names]) => names.test(name) && nodeModule(id)?.[name]?.prototype === Class.prototype,
  );
}

function nodeModule(id: string): Record<string, AnyClass | undefined> | undefined {
  if (INTRUSIVE.includes(id) && !host.process?.moduleLoadList?.includes(`NativeModule ${id}`)) return;
  try {
    return host.process?.getBuiltinModule?.(id);
  } catch {
    // Node may be built without `crypto` or `inspector`.
    return;
  }
}
