import { type Draft, Field } from '@modelsmith/core';
import { annotationsOf } from '../model/annotations.js';
import { prepareConstraints } from '../model/constraints.js';
import { noteDefaults } from '../model/defaults.js';
import { findRegistry } from '../model/model-registry.js';
import { identifierFault, shorten, tableNameOf } from '../model/naming.js';
import { INSTANCE_METHODS } from '../objects/instance-methods.js';
import { QuerySet } from '../objects/query-set.js';
import { RELATED_SET_MEMBERS } from '../objects/related-set.js';
import { checkFeatures } from './check-features.js';
import { checkRelations } from './check-relations.js';
import { claimNames } from './claim-names.js';
import { declareRelations } from './declare-relations.js';
import { declareTenant } from './declare-tenant.js';
import { prepareColumns } from './prepare-columns.js';

const RESERVED_FIELDS = ['objects', 'through'];

/** The ORM's share of a draft: names for the table and columns, relations, and the instance's methods. */
export function prepareModel(draft: Draft): void {
  const { settings, meta } = draft;
  meta.table = settings.table ?? shorten(tableNameOf(draft.name));
  meta.schema = settings.schema;
  checkSettings(draft);

  const relations = declareRelations(draft);
  const fieldOf = (name: string): string => relations[name]?.keyField ?? name;
  meta.relations = relations;
  meta.annotationsOf = annotationsOf;
  meta.onConstructed = noteDefaults;
  declareTenant(draft, fieldOf);
  if (Array.isArray(settings.primaryKey)) settings.primaryKey = settings.primaryKey.map(fieldOf);
  settings.constraints = prepareConstraints(draft, fieldOf);
  prepareColumns(draft);

  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(INSTANCE_METHODS))) {
    if (!(name in draft.methods)) Object.defineProperty(draft.methods, name, descriptor);
  }
  if (draft.abstract) return;

  const key = keyOf(draft);
  if (key.length === 0 && settings.primaryKey === undefined && !settings.view) {
    draft.fault(
      "It has no primary key. Add id: field.id(), mark a field primaryKey: true, or list fields in 'primaryKey'.",
    );
  }
  // Two marked keys are a fault of their own, and no composite key.
  checkRelations(draft, Object.values(relations), settings.primaryKey ? key.length : 1);
  checkFeatures(draft, Object.values(relations), key);
  settings.claims = claimNames(draft, key);
}

function keyOf({ settings, fields }: Draft): string[] {
  if (Array.isArray(settings.primaryKey)) return settings.primaryKey;
  const isKey = (field: unknown): boolean => field instanceof Field && field.marksKey;
  return Object.keys(fields).filter((name) => isKey(fields[name]));
}

function checkSettings({ settings, statics, constants, fields, methods, computed, fault }: Draft): void {
  for (const setting of ['table', 'schema', 'primaryKeyName']) {
    const wrong = settings[setting] !== undefined && identifierFault(settings[setting]);
    if (wrong) fault(`The ${setting} ${wrong}`);
  }
  if (settings.database !== undefined && !findRegistry(settings.database)) {
    fault("'database' must be what createDatabase() returns.");
  }
  for (const flag of ['view', 'managed']) {
    if (settings[flag] !== undefined && typeof settings[flag] !== 'boolean')
      fault(`'${flag}' must be true or false.`);
  }
  if (settings.view && settings.managed)
    fault("A view cannot be 'managed'. Create it in a migration of your own.");
  if (settings.defaultScope !== undefined && typeof settings.defaultScope !== 'function') {
    fault("'defaultScope' must be a function: (query) => query.filter({ ... }).");
  }
  const deletion = settings.deletion as Record<string, unknown> | undefined;
  if (deletion && (typeof deletion.instance !== 'function' || typeof deletion.query !== 'function')) {
    fault("'deletion' needs two functions, 'instance' and 'query'.");
  }
  for (const [name, scope] of Object.entries(settings.scopes as object)) {
    if (typeof scope !== 'function')
      fault(`Scope '${name}' must be a function: (query) => query.filter({ ... }).`);
    // Programs may have a scope called `scalar` from before there was such a method, and theirs wins.
    if (
      (name in QuerySet.prototype && name !== 'scalar') ||
      RELATED_SET_MEMBERS.includes(name) ||
      name === 'then'
    ) {
      fault(`Scope '${name}' has the name of a QuerySet's own member. Rename it.`);
    }
  }
  for (const name of ['objects', 'table']) {
    if (name in statics || name in constants)
      fault(`Every model has its own static '${name}'. Rename yours.`);
  }
  if ('through' in methods || 'through' in computed)
    fault("'through' holds the link row of an instance that a many-to-many loaded. Rename yours.");
  for (const name of RESERVED_FIELDS.filter((reserved) => reserved in fields)) {
    fault(
      `Field '${name}' has a name that models use. Rename it, and keep its column with the 'column' option.`,
    );
  }
}
