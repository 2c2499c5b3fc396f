import {
  type Constructor,
  createModelFactory as createCoreFactory,
  type PluginHooks,
} from '@modelsmith/core';
import { ormPlugin } from './orm-plugin.js';

export type ModelFactory = (name: string, definition: Readonly<Record<string, unknown>>) => Constructor;

interface FactoryOptions {
  readonly database?: object;
  readonly plugins?: readonly PluginHooks[];
}

export function createModelFactory({ database, plugins = [], ...rest }: FactoryOptions = {}): ModelFactory {
  const defaults: PluginHooks[] = database ? [defaultDatabase(database)] : [];
  // Core's public types describe literal definitions, and here they are data.
  const create = createCoreFactory as unknown as (options: object) => ModelFactory;
  return create({ ...rest, plugins: [...defaults, ormPlugin, ...[plugins].flat()] });
}

function defaultDatabase(database: object): PluginHooks {
  return {
    name: 'modelsmith/database',
    prepare({ settings }) {
      settings.database ??= database;
    },
  };
}
