import type {
  CatalogColumn,
  CatalogConstraint,
  CatalogTable,
} from '../../dialect/postgres/schema/catalog.js';
import { isOnly } from '../../dialect/table-shape.js';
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
  readonly table: CatalogTable;
  readonly name: string;
  readonly key: CatalogConstraint;
  readonly members: Namespace;
  /** By column name. */
  readonly fields: Map<string, string>;
  /** By column name. */
  readonly relations: Map<string, Relation>;
  readonly links: Link[];
}

export interface Relation {
  readonly name: string;
  readonly constraint: CatalogConstraint;
  readonly target: ModelLayout;
  /** The key or unique constraint that makes it one-to-one. */
  readonly single: CatalogConstraint | undefined;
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

/** The primary key, or else a unique constraint on required columns, which names a row just as well. */
export function keyOf({ constraints, columns }: CatalogTable): CatalogConstraint | undefined {
  const required = (name: string): boolean =>
    columns.some((column) => column.name === name && !column.nullable);
  return (
    constraints.find(({ kind }) => kind === 'primaryKey') ??
    constraints.find((constraint) => constraint.kind === 'unique' && constraint.columns.every(required))
  );
}

/** Columns are named first, so that a reverse side never takes a name from one. */
export function layOut(tables: readonly CatalogTable[]): ModelLayout[] {
  const names = new Namespace(TAKEN_MODEL_NAMES);
  const models = tables.flatMap((table): ModelLayout[] => {
    const key = keyOf(table);
    if (key === undefined) return [];
    const own = modelName(table.name);
    const name = names.claim([own, table.inCurrentSchema ? `${own}Table` : modelName(table.schema) + own]);
    const members = new Namespace(TAKEN_FIELD_NAMES);
    return [{ table, name, key, members, fields: new Map(), relations: new Map(), links: [] }];
  });
  const byId = new Map(models.map((model) => [model.table.id, model]));
  const references = models.flatMap((model) => nameColumns(model, byId));
  for (const { model, column, name, constraint, target } of references) {
    const single = model.table.constraints.find(
      ({ kind, columns }) => (kind === 'primaryKey' || kind === 'unique') && isOnly(columns, column),
    );
    const usual = single ? fieldName(model.name) : pluralName(model.name);
    const alone = references.filter((other) => other.model === model && other.target === target).length === 1;
    const relatedName = target.members.claim([...(alone ? [usual] : []), `${usual}By${modelName(name)}`]);
    model.relations.set(column, { name, constraint, target, single, relatedName });
  }
  models.forEach(addLink);
  return models;
}

type Models = ReadonlyMap<string, ModelLayout>;

interface Reference extends Pick<Relation, 'name' | 'constraint' | 'target'> {
  readonly model: ModelLayout;
  readonly column: string;
}

function nameColumns(model: ModelLayout, models: Models): Reference[] {
  const keys = model.table.columns.flatMap((column) => {
    const found = followableKey(model, column, models);
    if (found && !leadsBack(model, column.name, found.target, models))
      return [{ ...found, column: column.name }];
    const name = fieldName(column.name);
    model.fields.set(column.name, model.members.claim([name, `${name}Value`]));
    return [];
  });
  return keys.map(({ column, constraint, target }) => {
    const own = fieldName(column).replace(/(?<=.)(?:Id|ID)$/, '');
    const stem = own === 'id' ? fieldName(target.name) : own;
    const name = model.members.claim([stem, `${stem}Ref`], 'Id');
    model.fields.set(column, name);
    return { model, column, name, constraint, target };
  });
}

/** A relation is one writable column that refers to the whole key of a model. */
function followableKey(
  model: ModelLayout,
  column: CatalogColumn,
  models: Models,
): Pick<Relation, 'constraint' | 'target'> | undefined {
  if (column.generated !== null) return undefined;
  for (const constraint of model.table.constraints) {
    const target = models.get(constraint.target);
    const fits =
      isOnly(constraint.columns, column.name) &&
      isOnly(target?.key.columns ?? [], constraint.targetColumns[0]);
    if (target && fits) return { constraint, target };
  }
  return undefined;
}

/** A key takes its type from the key that it refers to, so keys cannot refer to each other in a circle. */
function leadsBack(model: ModelLayout, column: string, target: ModelLayout, models: Models): boolean {
  if (!isOnly(model.key.columns, column)) return false;
  const seen = new Set([target]);
  // The loop also visits what it adds.
  for (const at of seen) {
    const keyColumn = at.table.columns.find(({ name }) => isOnly(at.key.columns, name));
    const next = keyColumn && followableKey(at, keyColumn, models);
    if (next) seen.add(next.target);
  }
  return seen.has(model);
}

function addLink(through: ModelLayout): void {
  const [own, other] = through.key.columns.map((column) => through.relations.get(column));
  if (through.key.columns.length !== 2 || own === undefined || other === undefined) return;
  const claim = (from: Relation, to: Relation): string =>
    from.target.members.claim([pluralName(to.name), `${pluralName(to.name)}Via${through.name}`]);
  own.target.links.push({ name: claim(own, other), through, own, other, relatedName: claim(other, own) });
}
