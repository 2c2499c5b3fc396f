export {
  createSignal,
  type Draft,
  defineClass,
  definePlugin,
  inject,
  type JsonValue,
  ModelDefinitionError,
  ModelsmithError,
  NotLoadedError,
  type Plugin,
  type Registry,
  receiver,
  registry,
  type Signal,
  singleton,
  type Timing,
  type TraceEvent,
  timed,
  trace,
  ValidationError,
  type ValidationIssue,
  type ValueField,
  validateArgs,
} from '@modelsmith/core';
export {
  assertClass,
  checkClass,
  checkModule,
  defineRule,
  enforce,
  enforced,
  off,
  presets,
  type Rule,
  type RuleSet,
  RuleViolationError,
  rules,
  type Violation,
  warn,
} from '@modelsmith/rules';
export { sql } from 'drizzle-orm';
export * as z from 'zod';
export type { ConnectionOptions, QueryEvent, TransactionOptions } from './connection/options.js';
export * from './define/api.js';
export { SoftDeletable } from './define/soft-deletable.js';
export { Timestamped } from './define/timestamped.js';
export * from './errors.js';
export { migrate } from './migrations/migrate.js';
export type {
  AbstractInstance,
  AbstractModel,
  Aggregate,
  AnyModel,
  Condition,
  Constraint,
  Database,
  DefineModel,
  Expression,
  Filter,
  Instance,
  Model,
  ModelInstance,
  ModelQuery,
  ModelThis,
  Ordering,
  QuerySet,
  Reference,
  RelatedSet,
  RelationField,
  UntypedModel,
} from './types/index.js';
