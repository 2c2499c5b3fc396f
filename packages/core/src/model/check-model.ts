import type { Draft } from '../class/plugin.js';
import { fieldFaults } from '../fields/check-field.js';
import { Field } from '../fields/field.js';
import { suggestName } from '../near-match.js';

const MODEL_STATICS = ['meta', 'parse', 'schemas', 'signals', 'name'];

/** Reports the faults of a model's fields, key and statics. */
export function checkModel(draft: Draft): void {
  // A relation's name stands beside the fields' on an instance and in a path.
  const relations = Object.keys(draft.meta.relations ?? {});
  for (const name of [...Object.keys(draft.fields), ...relations]) {
    const fault = nameFault(name, draft);
    if (fault)
      draft.fault(`Field '${name}' ${fault}. Rename it, and keep its column with the 'column' option.`);
  }
  for (const [name, field] of Object.entries(draft.fields)) {
    const faults = field instanceof Field ? fieldFaults(field) : ['must be a field, such as field.text().'];
    for (const fault of faults) draft.fault(`Field '${name}' ${fault}`);
  }
  for (const name of MODEL_STATICS) {
    if (name in draft.statics || name in draft.constants) {
      draft.fault(`Every model has its own static '${name}'. Rename yours.`);
    }
  }
  if ((draft.settings.validate as unknown[]).some((check) => typeof check !== 'function')) {
    draft.fault("'validate' must be a function that takes the instance.");
  }
  checkKey(draft);
}

function nameFault(name: string, draft: Draft): string | undefined {
  if (name.includes('__')) return "holds '__', which separates the steps of a path";
  if (name.endsWith('_')) return "ends in '_', which would run into the '__' of a path";
  if (name === '' || /^[-\d]/.test(name)) return 'does not start like a name';
  const isMember = name in draft.methods || name in draft.computed || name in Object.prototype;
  return isMember || name === 'toJSON' ? 'has the name of a member of the instance' : undefined;
}

function checkKey(draft: Draft): void {
  const { primaryKey } = draft.settings;
  const marked = markedKeys(draft);
  if (primaryKey !== undefined && !Array.isArray(primaryKey)) {
    draft.fault("'primaryKey' must list field names, such as ['orderId', 'line'].");
    return;
  }
  const key = primaryKeyOf(draft);
  const all = [...new Set([...marked, ...key])];
  if (primaryKey ? all.length !== key.length : marked.length > 1) {
    const fix = "Keep one, or list the fields of a composite key, once each, in 'primaryKey' only.";
    draft.fault(`It has more than one primary key: ${all.join(', ')}. ${fix}`);
  }
  for (const name of key) {
    const field = draft.fields[name];
    if (field instanceof Field) {
      if (field.nullable) draft.fault(`Field '${name}' is in the primary key, so it cannot be nullable.`);
    } else if (!draft.abstract) {
      const hint = suggestName(String(name), Object.keys(draft.fields));
      draft.fault(`'primaryKey' names '${name}', which is not a field. ${hint}`);
    }
  }
}

function markedKeys(draft: Draft): string[] {
  const isKey = (field: unknown): boolean => field instanceof Field && field.marksKey;
  return Object.keys(draft.fields).filter((name) => isKey(draft.fields[name]));
}

/** The names of the key's fields. A model that is not stored may have none. */
export function primaryKeyOf(draft: Draft): readonly string[] {
  const { primaryKey } = draft.settings;
  return Array.isArray(primaryKey) ? [...primaryKey] : markedKeys(draft);
}
