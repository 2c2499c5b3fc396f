import { type Draft, Field } from '@modelsmith/core';
import type { Feature } from '../dialect/refusals.js';
import type { DeclaredConstraint } from '../model/constraints.js';
import type { Relation } from '../model/relation.js';
import { dialectOfDatabase } from './choose-dialect.js';

/** Refuses what a concrete model's definition asks for and its database cannot do. */
export function checkFeatures(draft: Draft, relations: readonly Relation[], key: readonly string[]): void {
  const { settings, fields } = draft;
  const { refusals } = dialectOfDatabase(settings.database);
  const check = (subject: string, uses: Uses): void => {
    for (const [feature, isUsed] of Object.entries(uses)) {
      const refusal = isUsed && refusals.of(feature as Feature);
      if (refusal) draft.fault(`${subject}${refusal}`);
    }
  };
  check('', { schema: settings.schema !== undefined });
  for (const [name, field] of Object.entries(fields)) {
    if (field instanceof Field)
      check(`Field '${name}': `, fieldUses(field, { isKey: key.length === 1 && key[0] === name }));
  }
  for (const constraint of settings.constraints as DeclaredConstraint[])
    check('', constraintUses(constraint));
  for (const relation of relations) check(`Relation '${relation.name}': `, relationUses(relation, draft));
}

/** For each feature, whether it is asked for. */
type Uses = Partial<Record<Feature, boolean>>;

function fieldUses(field: Field, { isKey }: { readonly isKey: boolean }): Uses {
  const { options } = field.element ?? field;
  const { valueKind } = field.isReference ? { valueKind: undefined } : (field.element ?? field);
  const isNumbered =
    Boolean(options.identity) || (field.generated && field.kind === 'id' && valueKind !== 'uuid');
  return {
    enum: options.enum !== undefined,
    identityAlways: options.identity === 'always',
    identityOutsideKey: isNumbered && !isKey,
    instantPrecision: valueKind === 'dateTime' && (options.precision ?? 3) !== 3,
  };
}

function constraintUses({ options }: DeclaredConstraint): Uses {
  return {
    indexMethod: (options.using ?? 'btree') !== 'btree',
    indexInclude: options.include !== undefined,
    indexStorage: options.storage !== undefined,
    deferrableUnique: Boolean(options.deferrable),
    unvalidated: options.validated === false,
  };
}

function relationUses({ declaration, keyFields }: Relation, { fields }: Draft): Uses {
  const { onDelete, onKeyUpdate, deferrable, match, validated } = declaration.field.options;
  const isRequired = (name: string): boolean => (fields[name] as Field | undefined)?.nullable === false;
  return {
    deferrableKey: Boolean(deferrable),
    setDefault: onDelete === 'setDefault' || onKeyUpdate === 'setDefault',
    matchFull: match === 'full',
    unvalidated: validated === false,
    partialSetNull: onDelete === 'setNull' && keyFields.length > 1 && keyFields.some(isRequired),
  };
}
