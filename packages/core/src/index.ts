export { createModelFactory, defineClass, defineModel, definePlugin, field } from './api.js';
export type { ClassInfo, Construction, Constructor, Draft, PluginHooks } from './class/plugin.js';
export {
  ModelDefinitionError,
  ModelsmithError,
  NotLoadedError,
  ValidationError,
  type ValidationIssue,
} from './errors.js';
export { Field } from './fields/field.js';
export type { Association, ModelMeta } from './model/model-meta.js';
export { suggestName } from './near-match.js';
export { globalSignals as signals } from './signals/model-signals.js';
export { receiver } from './signals/receiver.js';
export { createSignal, type Signal, setCommitScheduler } from './signals/signal.js';
export type { JsonValue, Plugin, Typing, ValueField } from './types/index.js';
