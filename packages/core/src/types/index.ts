export type { DefineClass } from './define-class.js';
export type { CreateModelFactory, DefineModel } from './define-model.js';
export type { ValueField } from './field.js';
export type { FieldBuilders } from './field-builders.js';
export type { JsonValue } from './json.js';
export type { Metaclass, RegisterModel } from './metaclass.js';
export type { AbstractPlainModel, PlainInstance, PlainModel } from './model.js';
export type { DefinePlugin, Plugin } from './plugin.js';
export type * as Typing from './toolkit.js';
