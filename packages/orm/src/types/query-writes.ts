import type { Typing as T } from '@modelsmith/core';
import type { Lookups, Unwritten } from './conditions.js';
import type { Assignments } from './expression-arguments.js';
import type { CreateValues, FieldName, NewRow, UpdateValues } from './input.js';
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
type Optional<Values, Needed = Values> = T.Empty extends Values ? [values?: Values] : [values: Needed];

type Found<H> = Promise<[instance: ModelInstance<H>, created: boolean]>;

/** The methods that may insert rows. `Given` is the foreign key that a relation fills in. */
export interface Creating<H, Given = never> {
  /**
   * Validates and inserts a row, with any nested related rows.
   * @example
   * const book = await Book.objects.create({ title: 'Tides', year: 2020, author });
   */
  create<Written extends PropertyKey = never>(
    ...values: Optional<CreateValues<H, Given>, NewRow<H, Given, Written>>
  ): Promise<ModelInstance<H>>;
  /**
   * Inserts any number of rows, all or nothing, and resolves to their instances with keys.
   * @example
   * await Tag.objects.bulkCreate([{ name: 'sea' }, { name: 'sky' }], { onConflict: 'ignore' });
   */
  bulkCreate(
    rows: readonly (CreateValues<H, Given> | ModelInstance<H>)[],
    options?: { readonly onConflict?: OnConflict<H> },
  ): Promise<ModelInstance<H>[]>;
  /**
   * Finds the row that matches, or creates it from the plain keys of `where` and from `defaults`.
   * @example
   * const [book, created] = await Book.objects.getOrCreate({ title: 'Tides' }, { year: 2020, author });
   */
  getOrCreate<const Where extends object = Unwritten>(
    where: Lookups<H, Where>,
    ...defaults: Optional<CreateValues<H, Given | keyof Where>>
  ): Found<H>;
  /**
   * Updates the row that matches with `values`, or creates it from them and the plain keys of `where`.
   * @example
   * const [book, created] = await Book.objects.updateOrCreate({ title: 'Tides' }, { year: 2021, author });
   */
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
  /**
   * Writes the changes of these instances, all or nothing, and resolves to the number written.
   * @example
   * const books = await Book.objects.all();
   * for (const book of books) book.title = book.title.trim();
   * await Book.objects.bulkUpdate(books);
   */
  bulkUpdate(instances: readonly AnySelection<H>[]): Promise<number>;
  /**
   * Updates the rows that `all()` would return, and resolves to their number. A value may be an expression.
   * @example
   * await Book.objects.filter({ id: 1 }).update({ views: F('views').add(1) });
   */
  update<const Given = never>(
    values: UpdateValues<H> | Assignments<H, UpdateValues<H>, Given>,
    options?: AllOption,
  ): Promise<number>;
  /**
   * Deletes the rows that `all()` would return, and resolves to their number.
   * @example
   * await Book.objects.filter({ year__lt: 1900 }).delete();
   */
  delete(
    options?: AllOption & {
      /** Passes over a plugin that replaces deletion, such as soft deletion. */
      readonly hard?: boolean;
    },
  ): Promise<number>;
}
