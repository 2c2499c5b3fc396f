// The names derived here end up in users' databases, so none of these rules may ever change.
import type { Field } from '@modelsmith/core';
import type { SchemaDialect } from '../dialect/schema.js';
import {
  arePlainColumns,
  type Constraint as ConstraintShape,
  type IndexPart,
  namesOneRow,
  sameColumns,
} from '../dialect/table-shape.js';
import { DeclaredConstraint, fieldIn, needsIndex, type Part } from './constraints.js';
import { deferralOf } from './deferrable.js';
import { hashOf, shorten } from './naming.js';
import type { Relation } from './relation.js';

/** What a draft and a finished model both know of their table. */
export interface Outline {
  readonly table: string;
  readonly fields: Readonly<Record<string, Field>>;
  readonly primaryKey: readonly string[];
  readonly primaryKeyName: string | undefined;
  /** Those that the model declares or inherits. */
  readonly relations: readonly Relation[];
  readonly constraints: readonly DeclaredConstraint[];
  readonly schema: SchemaDialect;
  /** A condition or an expression as SQL text. */
  sqlOf(expression: Part): string;
}

export function defaultKeyName(table: string): string {
  return shorten(`${table}_pkey`);
}

export function defaultForeignKeyName(table: string, columns: readonly string[]): string {
  return shorten(`${table}_${columns.join('_')}_fkey`);
}

/** A name that a parent gives needs the table's to be distinct. */
export function foreignKeyName(outline: Outline, { declaration, keyFields }: Relation): string {
  const { constraintName } = declaration.field.options;
  if (constraintName === undefined)
    return defaultForeignKeyName(outline.table, columnsOf(outline, keyFields));
  return declaration.inherited ? shorten(`${outline.table}_${constraintName}`) : constraintName;
}

/** Every constraint of a table but its foreign keys, with its final name. One asked for twice counts once. */
export function namedConstraints(outline: Outline): ConstraintShape[] {
  const all = [...impliedConstraints(outline), ...outline.constraints].map((one) => shapeOf(outline, one));
  const distinct = [...new Map(all.map((one) => [JSON.stringify(one), one])).values()];
  const name = outline.primaryKeyName ?? defaultKeyName(outline.table);
  const columns = columnsOf(outline, outline.primaryKey);
  // A table with no primary key may name the unique constraint or index that serves as one.
  const isServed =
    outline.primaryKeyName !== undefined &&
    distinct.some((one) => one.name === name && namesOneRow(one) && sameColumns(one.columns, columns));
  const ordered = (['unique', 'check', 'index'] as const).flatMap((kind) =>
    distinct.filter((one) => one.kind === kind),
  );
  return columns.length === 0 || isServed ? ordered : [{ kind: 'primaryKey', name, columns }, ...ordered];
}

function columnsOf({ fields }: Outline, names: readonly string[]): string[] {
  return names.map((name) => fields[name]?.column as string);
}

/** What the options `unique` and `index` and composite keys ask for, where the primary key does not already give it. */
function impliedConstraints({ fields, primaryKey, relations }: Outline): DeclaredConstraint[] {
  const implied = (
    names: readonly string[],
    { unique, index }: { unique?: boolean; index?: boolean },
  ): DeclaredConstraint[] => {
    const leadsKey = sameColumns(names, primaryKey.slice(0, names.length));
    if (unique)
      return leadsKey && primaryKey.length === names.length
        ? []
        : [new DeclaredConstraint('unique', names, {})];
    return index && !leadsKey ? [new DeclaredConstraint('index', names, {})] : [];
  };
  return [
    ...Object.entries(fields).flatMap(([name, { options }]) => implied([name], options)),
    ...relations.flatMap(({ kind, declaration: { fields: names, field } }) => {
      const isSingle = kind === 'oneToOne';
      const { unique = isSingle, index = !isSingle } = field.options;
      return names ? implied(names, { unique, index }) : [];
    }),
  ];
}

function shapeOf(outline: Outline, constraint: DeclaredConstraint): ConstraintShape {
  const { kind, options, inherited } = constraint;
  const declared = constraint.parts.map((part): IndexPart => {
    if (typeof part !== 'string') return { sql: outline.sqlOf(part) };
    const [column = ''] = columnsOf(outline, [fieldIn(part)]);
    return { column, descending: part.startsWith('-') || undefined };
  });
  const { search } = options;
  const searched = declared.flatMap(
    (part) =>
      (search !== undefined && 'column' in part && outline.schema.searchIndex?.(part.column, search)) || [],
  );
  const parts = searched.length > 0 ? searched.map(({ sql }): IndexPart => ({ sql })) : declared;
  const columns = parts.flatMap((part) => ('column' in part ? part.column : []));
  const where = options.where === undefined ? undefined : outline.sqlOf(options.where);
  const include = options.include?.length ? columnsOf(outline, options.include) : undefined;
  const { using = searched[0]?.using, storage, nullsNotDistinct = false } = options;
  const unique = kind === 'unique' || options.unique === true;
  const isConstraint = kind === 'unique' && !needsIndex(constraint);

  const suffix = isConstraint ? 'key' : unique ? 'uidx' : 'idx';
  const words = [outline.table, ...declared.map(wordFor), search, using, where && hashOf(where), suffix];
  const generated = shorten(words.filter((word) => word !== undefined).join('_'));
  const name =
    options.name === undefined
      ? generated
      : inherited
        ? shorten(`${outline.table}_${options.name}`)
        : options.name;

  if (kind === 'check')
    return { kind, name, columns, sql: where as string, notValid: options.validated === false || undefined };
  if (isConstraint)
    return {
      kind: 'unique',
      name,
      columns,
      nullsNotDistinct,
      include,
      deferrable: deferralOf(options.deferrable),
    };
  const isPlain = arePlainColumns(parts);
  return {
    kind: 'index',
    name,
    columns,
    unique,
    parts: isPlain ? undefined : parts,
    include,
    using,
    where,
    nullsNotDistinct: nullsNotDistinct || undefined,
    storage,
  };
}

function wordFor(part: IndexPart): string {
  if ('sql' in part) return hashOf(part.sql);
  return part.descending ? `${part.column}_desc` : part.column;
}
