export {
  createModelFactory,
  defineClass,
  defineModel,
  definePlugin,
  field,
  metaclass,
  registerModel,
} from './api.js';
export type { ClassInfo, Construction, Constructor, Draft, PluginHooks } from './class/plugin.js';
export { type MethodCall, wrapMethods } from './class/wrap-methods.js';
export {
  ModelDefinitionError,
  ModelsmithError,
  NotLoadedError,
  ValidationError,
  type ValidationIssue,
} from './errors.js';
export { Field } from './fields/field.js';
/** Shared with the ORM, and no part of the API: it may change in any release. */
export * as internal from './internal.js';
export type { Association, ModelMeta } from './model/model-meta.js';
export { suggestName } from './near-match.js';
export { inject } from './plugins/inject.js';
export type { MethodWrapper } from './plugins/method-wrapper.js';
export { type Registry, registry } from './plugins/registry.js';
export { singleton } from './plugins/singleton.js';
export { type Timing, timed } from './plugins/timed.js';
export { type TraceEvent, trace } from './plugins/trace.js';
export { validateArgs } from './plugins/validate-args.js';
export { signals } from './signals/model-signals.js';
export { receiver } from './signals/receiver.js';
export { createSignal, type Signal, setCommitScheduler } from './signals/signal.js';
export type {
  AbstractPlainModel,
  DefineModel,
  JsonValue,
  PlainInstance,
  PlainModel,
  Plugin,
  Typing,
  ValueField,
} from './types/index.js';
