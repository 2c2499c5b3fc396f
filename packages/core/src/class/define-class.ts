import { presets } from '@modelsmith/rules';
import { ModelDefinitionError } from '../errors.js';
import { buildClass } from './build-class.js';
import { checkArguments, define } from './define.js';
import { lineageOf } from './lineage.js';
import type { Initializer } from './named-class.js';
import type { Constructor } from './plugin.js';
import { checkStopAt } from './stop-at.js';
import { treatSubclass } from './written-class.js';

const KEYS = ['extends', 'init', 'methods', 'statics', 'constants', 'rules', 'plugins', 'options', 'stopAt'];

export function defineClass(name: string, own: Readonly<Record<string, unknown>> = {}): Constructor {
  checkArguments('defineClass', name, own);
  const faults = checkStopAt(own.stopAt);
  const parent = isClass(own.extends) ? own.extends : undefined;
  if ('extends' in own && !parent) {
    faults.push("'extends' must be one class. If it is undefined here, check for an import cycle.");
  }
  if (parent && lineageOf(parent)?.isModel)
    faults.push(`${parent.name} is a model. Extend it with defineModel and 'extends'.`);
  if (own.init !== undefined && typeof own.init !== 'function') faults.push("'init' must be a function.");
  if (Object.prototype.toString.call(own.init) === '[object AsyncFunction]') {
    faults.push("'init' is async, but `new` cannot wait for it. Move what it awaits to a static method.");
  }
  const parents = parent ? [parent] : [];
  return define(
    {
      name,
      own,
      isModel: false,
      parents,
      keys: KEYS,
      accepts: {},
      basePlugins: [],
      faults,
      refusal: (...found) => new ModelDefinitionError(name, ...found),
    },
    {
      baseRules: presets.recommended,
      build: (draft, lineage) =>
        buildClass(draft, lineage, { parent, init: own.init as Initializer | undefined }),
      treatSubclass,
    },
  ).Class;
}

function isClass(value: unknown): value is Constructor {
  return typeof value === 'function' && value.prototype !== undefined;
}
