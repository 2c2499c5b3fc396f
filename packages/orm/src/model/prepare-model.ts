import { type Draft, Field } from '@modelsmith/core';
import { INSTANCE_METHODS } from '../instance/methods.js';
import { QuerySet } from '../query/query-set.js';
import { declareRelations } from '../relations/declare-relations.js';
import { RELATED_SET_MEMBERS } from '../relations/related-set.js';
import { findCatalog } from './catalog.js';
import { prepareConstraints } from './constraints.js';
import { identifierFault, plural, shorten, snakeCase } from './naming.js';

const RESERVED_FIELDS = ['objects', 'through'];

/** The ORM's share of a draft: names for the table and columns, relations, and the instance's methods. */
export function prepareModel(draft: Draft): void {
  const { settings, meta } = draft;
  meta.table = settings.table ?? shorten(plural(snakeCase(draft.name)));
  meta.schema = settings.schema;
  checkSettings(draft);

  const relations = declareRelations(draft);
  const fieldOf = (name: string): string => relations[name]?.keyField ?? name;
  meta.relations = relations;
  if (Array.isArray(settings.primaryKey)) settings.primaryKey = settings.primaryKey.map(fieldOf);
  settings.constraints = prepareConstraints(draft, fieldOf);
  prepareColumns(draft);

  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(INSTANCE_METHODS))) {
    if (!(name in draft.methods)) Object.defineProperty(draft.methods, name, descriptor);
  }
}

function checkSettings({ settings, statics, constants, fields, fault }: Draft): void {
  for (const setting of ['table', 'schema']) {
    const wrong = settings[setting] !== undefined && identifierFault(settings[setting]);
    if (wrong) fault(`The ${setting} ${wrong}`);
  }
  if (settings.database !== undefined && !findCatalog(settings.database)) {
    fault("'database' must be what createDatabase() returns.");
  }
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
    if (name in QuerySet.prototype || RELATED_SET_MEMBERS.includes(name) || name === 'then') {
      fault(`Scope '${name}' has the name of a QuerySet's own member. Rename it.`);
    }
  }
  for (const name of ['objects', 'table']) {
    if (name in statics || name in constants)
      fault(`Every model has its own static '${name}'. Rename yours.`);
  }
  for (const name of RESERVED_FIELDS.filter((reserved) => reserved in fields)) {
    fault(
      `Field '${name}' has a name that models use. Rename it, and keep its column with the 'column' option.`,
    );
  }
}

function prepareColumns(draft: Draft): void {
  const owners = new Map<string, string>();
  const fields = Object.entries(draft.fields).filter(
    (entry): entry is [string, Field] => entry[1] instanceof Field,
  );
  for (const [name, field] of fields) {
    const column = field.column ?? shorten(snakeCase(name));
    const wrong = identifierFault(column);
    if (wrong) draft.fault(`Field '${name}': its column ${wrong}`);
    if (owners.has(column)) {
      draft.fault(
        `Fields '${owners.get(column)}' and '${name}' share the column '${column}'. Give one another 'column'.`,
      );
    }
    owners.set(column, name);
    draft.fields[name] = field.with({ column });
  }

  const generated = (kind: string): number => fields.filter(([, f]) => f.generated && f.kind === kind).length;
  if (generated('version') > 1) draft.fault('It has more than one version field. Keep one.');
  const hasKey =
    draft.settings.primaryKey || generated('id') > 0 || fields.some(([, f]) => f.options.primaryKey);
  if (!hasKey && !draft.abstract) {
    draft.fault(
      "It has no primary key. Add id: field.id(), mark a field primaryKey: true, or list fields in 'primaryKey'.",
    );
  }
}
