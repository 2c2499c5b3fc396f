import { type Draft, Field } from '@modelsmith/core';
import { identifierFault, shorten, snakeCase } from '../model/naming.js';
import { dialectOfDatabase } from './choose-dialect.js';

const SYSTEM_COLUMNS = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'];

/** Names each field's column and enum, and reports the fields that the database cannot store. */
export function prepareColumns(draft: Draft): void {
  const { schema } = dialectOfDatabase(draft.settings.database);
  const owners = new Map<string, string>();
  const fields = Object.entries(draft.fields).filter(
    (entry): entry is [string, Field] => entry[1] instanceof Field,
  );
  for (const [name, field] of fields) {
    const column = field.column ?? shorten(snakeCase(name));
    const wrong = identifierFault(column);
    if (wrong) draft.fault(`Field '${name}': its column ${wrong}`);
    if (SYSTEM_COLUMNS.includes(column))
      draft.fault(`Field '${name}': every table has a system column '${column}'. Give it another 'column'.`);
    if (owners.has(column)) {
      draft.fault(
        `Fields '${owners.get(column)}' and '${name}' share the column '${column}'. Give one another 'column'.`,
      );
    }
    owners.set(column, name);
    draft.fields[name] = withEnumIn(draft.settings.schema as string | undefined, field).with({ column });
    // An abstract model may have no database yet, and an array without a field for its items is core's to report.
    const canAsk =
      !draft.abstract && (field.isReference || field.kind !== 'array' || field.element instanceof Field);
    for (const fault of canAsk ? schema.fieldFaults(field) : []) draft.fault(`Field '${name}' ${fault}`);
  }

  if (fields.filter(([, field]) => field.generated && field.kind === 'version').length > 1)
    draft.fault('It has more than one version field. Keep one.');
}

/** An enum that is given by name alone is in its table's schema. */
function withEnumIn(schema: string | undefined, field: Field): Field {
  const { element, options } = field;
  if (element instanceof Field && element.options.enum)
    return new Field('array', options, withEnumIn(schema, element));
  return typeof options.enum === 'string' && options.enum !== ''
    ? field.with({ enum: { schema, name: options.enum } })
    : field;
}
