export type { ModelSignals } from '../signals/payloads.js';
export type { Capture, Captured, ModelOptions, Settings, Validator, WrittenAbove } from './definition.js';
export type { AnyField, FieldMap, Flagged, FlagIf, FlagsOf, OfKind, OptionalIf, ValueOf } from './field.js';
export type { FieldBuilders } from './field-builders.js';
export type { SqlFragment, Supplied } from './field-options.js';
export type {
  EachParent,
  Heritage,
  Inherited,
  IsClass,
  ParentEntry,
  Parents,
  Redeclared,
  Resolved,
  ResolvedStatics,
  SettingName,
} from './inheritance.js';
export type { JsonOptions, Serialized, Trimmed } from './json.js';
export type { JsonComputed, Meta } from './model.js';
export type { Below, Empty, Flatten, Head, Intersect, Merge, OrElse, Without } from './objects.js';
export type { AddsOf, ComputedValues, Conventions } from './plugin.js';
export type { Argument, Changes, JsonValues, NewValues, Parse, Schemas, Values } from './values.js';
