import { internal, ModelDefinitionError, type PluginHooks, suggestName } from '@modelsmith/core';
import { coreFactory, type ModelFactory, ormPlugin } from './orm-plugin.js';

interface FactoryOptions {
  readonly database?: object;
  readonly plugins?: readonly PluginHooks[];
}

const OPTIONS = ['database', 'rules', 'plugins'];

export function createModelFactory(options: FactoryOptions = {}): ModelFactory {
  if (options === null) throw internal.argumentError('createModelFactory() takes an object of options.');
  const { database, plugins = [], ...rest } = options;
  const faults = Object.keys(options)
    .filter((option) => !OPTIONS.includes(option))
    .map((option) => `'${option}' is not an option. ${suggestName(option, OPTIONS)}`);
  if (faults.length > 0) throw new ModelDefinitionError('A model factory', faults);
  const defaults: PluginHooks[] = database ? [defaultDatabase(database)] : [];
  return coreFactory({ ...rest, plugins: [...defaults, ormPlugin, ...[plugins].flat()] });
}

function defaultDatabase(database: object): PluginHooks {
  return {
    name: 'modelsmith/database',
    prepare({ settings }) {
      settings.database ??= database;
    },
  };
}
