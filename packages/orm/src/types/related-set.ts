import type { KeyRelation } from './columns.js';
import type { Entry } from './handle.js';
import type { CreateValues, NewRow, Related } from './input.js';
import type { ModelInstance } from './instance.js';
import type { ModelQuery } from './query-set.js';
import type { Creating } from './query-writes.js';
import type { Carried, Relation } from './relations.js';

/** The link model's foreign keys to the two ends, which the relation fills in. */
type Ends<Through, Names, Key = KeyRelation<Through>> = Key extends unknown
  ? Entry<Relation<Through, Key>['target'], 'name'> extends Names
    ? Key
    : never
  : never;

/** The option that sets link fields. Only a relation with a `through` model has any. */
type LinkOptions<Through, Names> = Through extends { unlisted: 'through' }
  ? never
  : {
      /** Values for the link model's own fields. */
      readonly through?: Through extends { unlisted: unknown }
        ? object
        : CreateValues<Through, Ends<Through, Names>>;
      readonly pk?: never;
    };

interface RelationMethods<H, Back, Options> extends Omit<Creating<H, Back>, 'create'> {
  /**
   * Links rows, given as instances, references or keys. Adding one twice links it once.
   * @example
   * await book.tags.add(tag, { through: { weight: 2 } });
   */
  add(...related: Related<H>[] | [...related: Related<H>[], options: Options]): Promise<void>;
  /**
   * Unlinks rows, and never deletes them. It is refused if their foreign key is required.
   * @example
   * await book.tags.remove(tag);
   */
  remove(...related: Related<H>[]): Promise<void>;
  /**
   * Makes these the only linked rows.
   * @example
   * await book.tags.set([tag]);
   */
  set(related: readonly Related<H>[], options?: Options): Promise<void>;
  /**
   * Unlinks all rows.
   * @example
   * await book.tags.clear();
   */
  clear(): Promise<void>;
  /**
   * Creates a row that is linked to the owner.
   * @example
   * await author.books.create({ title: 'Tides', year: 2020 });
   */
  create<Written extends PropertyKey = never>(
    values: NewRow<H, Back, Written>,
    options?: Options,
  ): Promise<ModelInstance<H>>;
}

type Items<Item> = [Item] extends [never]
  ? unknown
  : {
      /** The rows that were loaded. */
      readonly items: Item[];
    };

/**
 * A to-many property: a QuerySet of the rows related to one `Owner`, with methods that change the links. Once
 * it is loaded, `Item` is the type of its `items`.
 */
export type RelatedSet<H, Back, Through, Owner, Item = never> = RelationMethods<
  H,
  Back,
  LinkOptions<Through, Entry<H | Owner, 'name'>>
> &
  ModelQuery<H, never, never, Carried<Through>> &
  Items<Item>;
