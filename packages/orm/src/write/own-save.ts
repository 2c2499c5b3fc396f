// A model may override `save()`, and `create` and `update` then go through the override:
//
//   post.update({ views: F('views').add(1) })  →  the model's save()  →  the built-in save()
//
// The override takes no arguments, so what the caller wants of the built-in one travels beside it.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Instance } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { Assignment } from '../sql/update.js';

/** What a caller wants of the built-in `save()`, beyond writing the changes. */
export interface SaveRequest {
  /** For an instance that does not have a database yet. */
  readonly database?: ModelRegistry;
  /** The expressions of `update`. */
  readonly computed?: readonly Assignment[];
  /** Whether to store all the new rows that the instance holds, as `create` does, or none, as a step of that does. */
  readonly related?: 'all' | 'none';
}

/** An override that is running. */
interface Call {
  readonly instance: Instance;
  readonly outer: Call | undefined;
  request: SaveRequest;
  /** False once it has returned, and for the receivers of the built-in `save()`, whose writes start afresh. */
  isRunning: boolean;
}

type Save = (this: Instance, ...args: unknown[]) => unknown;

const NO_REQUEST: SaveRequest = {};
let builtIn: Save | undefined;
const calls = new AsyncLocalStorage<Call>();

function runningCall(instance: Instance): Call | undefined {
  let call = calls.getStore();
  while (call && call.instance !== instance) call = call.outer;
  return call?.isRunning ? call : undefined;
}

function run(instance: Instance, request: SaveRequest, work: () => unknown): unknown {
  const call: Call = { instance, outer: calls.getStore(), request, isRunning: true };
  const result = calls.run(call, work);
  const end = (): void => {
    call.isRunning = false;
  };
  Promise.resolve(result).then(end, end);
  return result;
}

export function markBuiltIn(save: Save): void {
  builtIn = save;
}

/** Whether a write must go through an override. An `update` from inside one does not enter it again. */
export function runsOwnSave(instance: Instance): boolean {
  return instance.save !== builtIn && !runningCall(instance);
}

export async function callOwnSave(instance: Instance, request: SaveRequest): Promise<void> {
  await run(instance, request, () => (instance.save as Save)());
}

/** Has an override be noticed also when the program calls it directly. */
export function watchOwnSave(prototype: object): void {
  const descriptor = Object.getOwnPropertyDescriptor(prototype, 'save');
  const own = descriptor?.value as Save | undefined;
  if (typeof own !== 'function' || own === builtIn) return;
  function save(this: Instance, ...args: unknown[]): unknown {
    const work = (): unknown => own?.apply(this, args);
    return runningCall(this) ? work() : run(this, NO_REQUEST, work);
  }
  Object.defineProperty(prototype, 'save', { ...descriptor, value: save });
}

/** Runs a built-in write of an instance, with what was asked of the override that it may be called from. */
export function asBuiltIn<T>(instance: Instance, write: (request: SaveRequest) => Promise<T>): Promise<T> {
  const call = runningCall(instance);
  if (!call) return write(NO_REQUEST);
  const { request } = call;
  // An override that saves twice must not add twice.
  call.request = { ...request, computed: undefined };
  return calls.run({ ...call, outer: calls.getStore(), isRunning: false }, write, request);
}
