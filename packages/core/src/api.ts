// Here the run time, which builds classes from data, meets the types that describe them. Hence the casts.
import { defineClass as buildClass } from './class/define-class.js';
import { metaclass as buildMetaclass } from './class/metaclass.js';
import { definePlugin as buildPlugin } from './class/plugin.js';
import { fieldBuilders } from './fields/builders.js';
import { createModelFactory as buildFactory } from './model/define-model.js';
import { registerModel as registerClass } from './model/model-class.js';
import type {
  CreateModelFactory,
  DefineClass,
  DefineModel,
  DefinePlugin,
  FieldBuilders,
  Metaclass,
  RegisterModel,
} from './types/index.js';

/**
 * Builds an ordinary named class from data, checked by rules and shaped by plugins.
 *
 * @example
 * const Mailer = defineClass('Mailer', { constants: { PORT: 25 }, methods: { send() {} } });
 */
export const defineClass = buildClass as unknown as DefineClass;

/**
 * Gives a class that is written with `class` rules and plugins, as Python's `metaclass=` does. It is a decorator,
 * standard or experimental, and a plain call. Only the call types the members that plugins add.
 *
 * @example
 * const Database = metaclass({ rules: presets.recommended, plugins: [singleton()] })(class Database {});
 */
export const metaclass = buildMetaclass as unknown as Metaclass;

/**
 * Makes a class over a model the class of all its instances, however they are read. It is a decorator too.
 *
 * @example
 * class Post extends defineModel('Post', { fields: { id: field.id(), title: field.text() } }) {
 *   get slug() {
 *     return this.title.toLowerCase();
 *   }
 * }
 * registerModel(Post);
 */
export const registerModel = registerClass as unknown as RegisterModel;

/**
 * Makes a plugin: hooks that run when a class is defined and when it is constructed.
 *
 * @example
 * const announced = definePlugin({ name: 'announced', created: (Class) => console.log(Class.name) });
 */
export const definePlugin = buildPlugin as unknown as DefinePlugin;

/**
 * Makes a `defineModel` that applies a team's rules and plugins to every model.
 *
 * @example
 * const defineTeamModel = createModelFactory({ rules: presets.snakeCase, plugins: [trace(console.log)] });
 */
export const createModelFactory = buildFactory as unknown as CreateModelFactory;

/**
 * Defines a class with validated fields, inheritance and signals.
 *
 * @example
 * const Note = defineModel('Note', { fields: { text: field.text() } });
 */
export const defineModel = buildFactory() as unknown as DefineModel;

/**
 * The kinds of field.
 *
 * @example
 * const fields = { id: field.id(), title: field.text(), year: field.integer({ nullable: true }) };
 */
export const field = fieldBuilders as unknown as FieldBuilders;
