import type { Typing as T } from '@modelsmith/core';
import type { Lookups, Unwritten } from './conditions.js';
import type { Assignments } from './expression-arguments.js';
import type { CreateValues, FieldName, UpdateValues } from './input.js';
import type { ModelInstance } from './instance.js';

/** What `bulkCreate` does with a row that breaks a unique constraint. */
type OnConflict<H> =
  | 'ignore'
  | 'update'
  | {
      /** The fields of the unique constraint. */
      readonly target: readonly FieldName<H>[];
      /** The fields to overwrite. */
      readonly update?: readonly FieldName<H>[];
    };

/** An instance of the model, whichever of its fields were selected. */
type AnySelection<H> = ModelInstance<H, never, string>;

/** A last argument that may be left out if it requires nothing. */
type Optional<Values> = T.Empty extends Values ? [values?: Values] : [values: Values];

type Found<H> = Promise<[instance: ModelInstance<H>, created: boolean]>;

/** The methods that may insert rows. `Given` is the foreign key that a relation fills in. */
export interface Creating<H, Given = never> {
  /** Validates and inserts a row, with any nested related rows. */
  create(...values: Optional<CreateValues<H, Given>>): Promise<ModelInstance<H>>;
  /** Inserts any number of rows, all or nothing, and resolves to their instances with keys. */
  bulkCreate(
    rows: readonly (CreateValues<H, Given> | ModelInstance<H>)[],
    options?: { readonly onConflict?: OnConflict<H> },
  ): Promise<ModelInstance<H>[]>;
  /** Finds the row that matches, or creates it from the plain keys of `where` and from `defaults`. */
  getOrCreate<const Where extends object = Unwritten>(
    where: Lookups<H, Where>,
    ...defaults: Optional<CreateValues<H, Given | keyof Where>>
  ): Found<H>;
  /** Updates the row that matches with `values`, or creates it from them and the plain keys of `where`. */
  updateOrCreate<const Where extends object = Unwritten>(
    where: Lookups<H, Where>,
    values: CreateValues<H, Given | keyof Where>,
  ): Found<H>;
}

interface AllOption {
  /** Confirms a write to every row, where the query has no condition. */
  readonly all?: boolean;
}

/** The methods that write. */
export interface Writes<H> extends Creating<H> {
  /** Writes the changes of these instances, all or nothing, and resolves to the number written. */
  bulkUpdate(instances: readonly AnySelection<H>[]): Promise<number>;
  /** Updates the rows that `all()` would return, and resolves to their number. A value may be an expression. */
  update<const Given = never>(
    values: UpdateValues<H> | Assignments<H, UpdateValues<H>, Given>,
    options?: AllOption,
  ): Promise<number>;
  /** Deletes the rows that `all()` would return, and resolves to their number. */
  delete(
    options?: AllOption & {
      /** Passes over a plugin that replaces deletion, such as soft deletion. */
      readonly hard?: boolean;
    },
  ): Promise<number>;
}
