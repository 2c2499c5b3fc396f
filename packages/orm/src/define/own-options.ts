// The ORM's newer options give way to a plugin that accepts one of their names, as it could before they existed.
import { type Draft, internal, type PluginHooks } from '@modelsmith/core';

export const YIELDING_OPTIONS: PluginHooks['accepts'] = {
  view: 'copied',
  managed: 'copied',
  primaryKeyName: 'own',
  tenant: 'copied',
};

/** Runs the ORM's share of a definition as if it lacked the options that belong to plugins. */
export function withoutPluginOptions(draft: Draft, prepare: () => void): void {
  const { settings } = draft;
  const theirs = Object.fromEntries(internal.yieldedOptions(draft).map((name) => [name, settings[name]]));
  const blank = Object.fromEntries(Object.keys(theirs).map((name) => [name, undefined]));
  Object.assign(settings, blank);
  prepare();
  settings.ormSettings = { ...settings };
  Object.assign(settings, theirs);
}
