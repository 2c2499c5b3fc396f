// Here the run time, which builds classes from data, meets the types that describe them. Hence the casts.
import { defineClass as buildClass } from './class/define-class.js';
import { definePlugin as buildPlugin } from './class/plugin.js';
import { fieldBuilders } from './fields/builders.js';
import { createModelFactory as buildFactory } from './model/define-model.js';
import type {
  CreateModelFactory,
  DefineClass,
  DefineModel,
  DefinePlugin,
  FieldBuilders,
} from './types/index.js';

/** Builds an ordinary named class from data, checked by rules and shaped by plugins. */
export const defineClass = buildClass as unknown as DefineClass;

/** Makes a metaclass: hooks that run when a class is defined and when it is constructed. */
export const definePlugin = buildPlugin as unknown as DefinePlugin;

/** Makes a `defineModel` that applies a team's rules and plugins to every model. */
export const createModelFactory = buildFactory as unknown as CreateModelFactory;

/** Defines a class with validated fields, inheritance and signals. */
export const defineModel = buildFactory() as unknown as DefineModel;

/** The kinds of field. */
export const field = fieldBuilders as unknown as FieldBuilders;
