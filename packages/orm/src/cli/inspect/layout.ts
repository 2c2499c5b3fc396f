import type { LiveColumn, LiveTable } from '../../dialect/introspection.js';
import {
  type Constraint,
  type ForeignKey,
  isForeignKey,
  isOnly,
  namesOneRow,
  sameColumns,
  type TableName,
} from '../../dialect/table-shape.js';
import { columnOf, declarableKey, takesNull } from '../../migrations/declarable.js';
import {
  fieldName,
  modelName,
  Namespace,
  pluralName,
  TAKEN_FIELD_NAMES,
  TAKEN_MODEL_NAMES,
} from './names.js';

/** A table that becomes a model, with every name chosen. */
export interface ModelLayout {
  readonly table: LiveTable;
  readonly name: string;
  readonly key: Constraint | undefined;
  readonly members: Namespace;
  /** By column name. */
  readonly fields: Map<string, string>;
  readonly relations: Relation[];
  readonly links: Link[];
}

/** A foreign key that a model can follow. */
interface Reference {
  readonly key: ForeignKey;
  readonly target: ModelLayout;
}

export interface Relation extends Reference {
  readonly name: string;
  /** The column that the relation itself declares. Without one, it lists other fields in `fields`. */
  readonly column: LiveColumn | undefined;
  /** The key, constraint or index that makes it one-to-one. */
  readonly single: Constraint | undefined;
  readonly relatedName: string;
}

/** A many-to-many, found as a table whose key is two foreign keys. */
export interface Link {
  readonly name: string;
  readonly through: ModelLayout;
  readonly own: Relation;
  readonly other: Relation;
  readonly relatedName: string;
}

/** Columns are named first, so that a reverse side never takes a name from one. */
export function layOut(tables: readonly LiveTable[]): ModelLayout[] {
  const names = new Namespace(TAKEN_MODEL_NAMES);
  const models = tables.map((table): ModelLayout => {
    const own = modelName(table.name);
    const name = names.claim([
      own,
      table.schema === undefined ? `${own}Table` : modelName(table.schema) + own,
    ]);
    return {
      table,
      name,
      key: keyOf(table),
      members: new Namespace(TAKEN_FIELD_NAMES),
      fields: new Map(),
      relations: [],
      links: [],
    };
  });
  const references = referencesOf(models);
  const named = models.map((model) => ({ model, relations: nameMembers(model, references) }));
  for (const { model, relations } of named) {
    for (const relation of relations) {
      const { key, target, name } = relation;
      const candidates = model.table.constraints.filter(
        (one) => namesOneRow(one) && sameColumns(one.columns, key.columns),
      );
      const single = candidates.find((one) => one === model.key) ?? candidates[0];
      const usual = single ? fieldName(model.name) : pluralName(model.name);
      const alone = relations.filter((other) => other.target === target).length === 1;
      const relatedName = target.members.claim([...(alone ? [usual] : []), `${usual}By${modelName(name)}`]);
      model.relations.push({ ...relation, single, relatedName });
    }
  }
  models.forEach(addLink);
  return models;
}

/** The primary key, or else a unique constraint or index on required columns, which names a row just as well. */
function keyOf(table: LiveTable): Constraint | undefined {
  if (table.kind === 'view') return undefined;
  const required = table.columns.filter((column) => !takesNull(column)).map(({ name }) => name);
  const serves = (one: Constraint): boolean =>
    namesOneRow(one) && one.columns.every((name) => required.includes(name));
  return table.constraints.find(({ kind }) => kind === 'primaryKey') ?? table.constraints.find(serves);
}

type References = ReadonlyMap<ModelLayout, readonly Reference[]>;

function referencesOf(models: readonly ModelLayout[]): References {
  const placeOf = ({ schema, name }: TableName): string => JSON.stringify([schema, name]);
  const byTable = new Map(models.map((model) => [placeOf(model.table), model]));
  const follow = ({ table }: ModelLayout): Reference[] =>
    table.constraints.filter(isForeignKey).flatMap((found) => {
      const target = byTable.get(placeOf(found.target));
      const key = declarableKey(found, table, target?.table);
      return key && target ? { key, target } : [];
    });
  return new Map(models.map((model) => [model, follow(model)]));
}

function nameMembers(model: ModelLayout, references: References): Omit<Relation, 'single' | 'relatedName'>[] {
  const owned = new Map<Reference, LiveColumn>();
  for (const column of model.table.columns) {
    const reference = ownerOf(model, column, references);
    if (reference && !leadsBack(model, column, references)) owned.set(reference, column);
    else
      model.fields.set(
        column.name,
        model.members.claim([fieldName(column.name), `${fieldName(column.name)}Value`]),
      );
  }
  const others = references.get(model)?.filter((reference) => !owned.has(reference)) ?? [];
  return [...owned.keys(), ...others].map((reference) => {
    const column = owned.get(reference);
    const stem = relationStem(reference);
    const name = model.members.claim([stem, `${stem}Ref`], column ? 'Id' : '');
    if (column) model.fields.set(column.name, name);
    return { ...reference, name, column };
  });
}

/**
 * `hive_id` gives `hive`, and so do `hive_code` if it refers to `code`, and the pair `hive_id`, `hive_slot`. A column
 * that is named like its target's, as a tenant's is, does not count. Failing that, the target gives the name.
 */
function relationStem({ key, target }: Reference): string {
  const isSimple = key.columns.length === 1 && isOnly(target.key?.columns ?? [], key.targetColumns[0]);
  const stems = key.columns.flatMap((column, at) => {
    const far = key.targetColumns[at];
    if (column === far && key.columns.length > 1) return [];
    const bare = !isSimple && column.endsWith(`_${far}`) ? column.slice(0, -`_${far}`.length) : column;
    return fieldName(bare || column).replace(/(?<=.)(?:Id|ID)$/, '');
  });
  const [stem = 'id'] = stems;
  return stem === 'id' || stems.some((other) => other !== stem) ? fieldName(target.name) : stem;
}

/** The relation that may declare a column: the first on it alone, unless the database makes the column's values. */
function ownerOf(model: ModelLayout, column: LiveColumn, references: References): Reference | undefined {
  if (column.generated !== undefined || column.identity) return undefined;
  return references.get(model)?.find(({ key }) => isOnly(key.columns, column.name));
}

/** A relation's column takes its type from the one that it refers to, so they cannot refer to each other in a circle. */
function leadsBack(model: ModelLayout, start: LiveColumn, references: References): boolean {
  const seen = new Set<LiveColumn>();
  let reference = ownerOf(model, start, references);
  while (reference) {
    const column = columnOf(reference.target.table, reference.key.targetColumns[0]);
    if (column === undefined || seen.has(column)) break;
    seen.add(column);
    reference = ownerOf(reference.target, column, references);
  }
  return seen.has(start);
}

/** The relation that declares a column. */
export function relationOn(model: ModelLayout, column: string | undefined): Relation | undefined {
  return model.relations.find((relation) => relation.column !== undefined && relation.column.name === column);
}

/** Whether a relation refers to its target's key, so that it needs no `to`. */
export function refersToKey({ key, target }: Relation): boolean {
  return JSON.stringify(key.targetColumns) === JSON.stringify(target.key?.columns);
}

function addLink(through: ModelLayout): void {
  const [own, other, ...more] = through.key?.columns.map((column) => relationOn(through, column)) ?? [];
  if (own === undefined || other === undefined || more.length > 0 || ![own, other].every(refersToKey)) return;
  const claim = (from: Relation, to: Relation): string => {
    // Prisma calls the columns of its link tables A and B.
    const name = pluralName(to.name.length > 1 ? to.name : to.target.name);
    return from.target.members.claim([name, `${name}Via${through.name}`]);
  };
  own.target.links.push({ name: claim(own, other), through, own, other, relatedName: claim(other, own) });
}

export function fieldsOf(model: ModelLayout, columns: readonly string[]): string[] {
  return columns.flatMap((column) => model.fields.get(column) ?? []);
}
