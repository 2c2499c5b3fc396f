import { presets, type RuleSet } from '@modelsmith/rules';
import { checkArguments, define } from '../class/define.js';
import type { Constructor, PluginHooks } from '../class/plugin.js';
import { ModelDefinitionError } from '../errors.js';
import { suggestName } from '../near-match.js';
import { modelBuilder } from './build-model.js';
import { modelBehind, registerModel } from './model-class.js';
import { isModel, metaOf } from './model-meta.js';

interface FactoryOptions {
  readonly rules?: RuleSet;
  readonly plugins?: readonly PluginHooks[];
}

type ModelFactory = (name: string, definition: Readonly<Record<string, unknown>>) => Constructor;

const FACTORY_KEYS = ['rules', 'plugins'];
const MEMBER_KEYS = ['fields', 'omit', 'constants', 'methods', 'statics', 'computed'];
const KEYS = ['extends', 'abstract', 'options', ...MEMBER_KEYS, ...FACTORY_KEYS];
const ACCEPTS = { validate: 'added', primaryKey: 'copied' } as const;

export function createModelFactory(options: FactoryOptions = {}): ModelFactory {
  const strays = Object.keys(options).filter((key) => !FACTORY_KEYS.includes(key));
  if (strays.length > 0) {
    const faults = strays.map((key) => `'${key}' is not an option. ${suggestName(key, FACTORY_KEYS)}`);
    throw new ModelDefinitionError('A model factory', faults);
  }
  const baseRules = options.rules ? [presets.recommended, options.rules] : presets.recommended;
  const basePlugins = options.plugins ?? [];

  return (name, own) => {
    checkArguments('defineModel', name, own);
    const faults: string[] = [];
    const parents = 'extends' in own ? abstractParents([own.extends].flat(), faults) : [];
    return define(
      {
        name,
        own,
        isModel: true,
        parents,
        keys: KEYS,
        accepts: ACCEPTS,
        basePlugins,
        faults,
        refusal: (...found) => new ModelDefinitionError(name, ...found),
      },
      { ...modelBuilder, baseRules },
    ).Class;
  };
}

function abstractParents(given: readonly unknown[], faults: string[]): Constructor[] {
  // A class over an abstract model has no rows of its own, so extending it is enough to register it.
  for (const parent of given) {
    const model = modelBehind(parent);
    if (model && metaOf(model).abstract) registerModel(parent as Constructor);
  }
  const models = given.flatMap((parent) => (isModel(parent) ? parent : (modelBehind(parent) ?? [])));
  if (models.length < given.length) {
    faults.push("'extends' takes abstract models. If one is undefined here, check for an import cycle.");
  }
  for (const { name } of models.filter((parent) => !metaOf(parent).abstract)) {
    faults.push(
      `It extends ${name}, which is concrete. Move what they share to a parent with abstract: true.`,
    );
  }
  return [...new Set(models)];
}
