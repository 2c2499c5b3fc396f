import type { Typing as T } from '@modelsmith/core';
import type { HandleOf } from './handle.js';

/**
 * A relation as it is declared. `Target` and `Through` are handles or names. `RelatedName` is `never` for
 * the default name of the reverse side, and `false` for none. `To` is the field or the list of fields that a
 * foreign key refers to, if not the primary key, and `Over` the fields that a composite one is made of.
 */
export interface RelationField<
  Kind extends string,
  Target,
  Flags extends string = never,
  RelatedName = never,
  Through = never,
  To = never,
  Over = never,
> {
  readonly '~kind': Kind;
  readonly '~target': Target;
  readonly '~flags': Flags;
  readonly '~relatedName': RelatedName;
  readonly '~through': Through;
  readonly '~to': To;
  readonly '~over': Over;
}

/** The kinds of relation that have a column. */
export type KeyKind = 'foreignKey' | 'oneToOne';

/** The kinds of relation that a model can declare. */
export type DeclaredKind = KeyKind | 'manyToMany';

/** A concrete model, a model's name in the same database, or `'self'`. */
type AnyTarget = { readonly '~def': { abstract: false } } | 'self' | (string & {});

interface ReverseOptions<RelatedName> {
  /**
   * The name of the reverse side on the target, or `false` for none. By default it is this model's name in
   * camelCase, plural unless the relation is one-to-one.
   */
  readonly relatedName?: RelatedName;
}

type KeyAction = 'restrict' | 'cascade' | 'noAction' | 'setDefault';

type SetNull<Nullable, Over> = T.FlagIf<Nullable | ([Over] extends [never] ? false : true), 'setNull'>;

type KeyConstant = number | bigint | string | null;

/** The options of a foreign key that only its table's definition shows. */
interface SchemaOptions {
  /** The name of the constraint. By default it is derived from the table and the columns. */
  readonly constraintName?: string;
  /** True has the key checked at the commit. `'immediate'` only lets a transaction ask for that. */
  readonly deferrable?: boolean | 'deferred' | 'immediate';
  /** Refuses a composite key that is null in part. */
  readonly match?: 'full';
  /** False leaves the rows that exist unchecked when the key is added. */
  readonly validated?: boolean;
  /** False has a one-to-one add no unique constraint, since `constraints` holds one. */
  readonly unique?: false;
  /** The exact type of the column, if it is not that of the target's. */
  readonly sqlType?: string;
  /** The column's collation. */
  readonly collation?: string;
  /** The column's comment in the database. */
  readonly comment?: string;
}

interface KeyOptions<RelatedName, Nullable, Default, Key, Hidden, ReadOnly, To, Over, Filled>
  extends ReverseOptions<RelatedName>,
    SchemaOptions {
  /** What the database does to this row when its target is deleted. The default is `'restrict'`. */
  readonly onDelete?: KeyAction | NoInfer<SetNull<Nullable, Over>>;
  /** What the database does to this row when its target's key changes. The default is `'noAction'`. */
  readonly onKeyUpdate?: KeyAction | NoInfer<SetNull<Nullable, Over>>;
  /** The unique field of the target that it refers to, or for a composite key a list. By default, the primary key. */
  readonly to?: To;
  /** Makes a composite foreign key over these fields of the model. It has no column of its own. */
  readonly fields?: readonly Over[];
  /** Whether the relation may be `null`. */
  readonly nullable?: Nullable;
  /** The key of a new instance that is given none, or a function that makes it. */
  readonly default?: Default & T.Supplied<KeyConstant>;
  /** The column's own default: a key, or a drizzle `sql` fragment. */
  readonly serverDefault?: Filled & (KeyConstant | T.SqlFragment);
  /** Says that a trigger gives it its key. It is optional in input, and every write reads it back. */
  readonly filledByDatabase?: (Filled & true) | NoInfer<boolean>;
  /** Makes this relation the primary key. */
  readonly primaryKey?: Key;
  /** The column's name. By default, the field's name in snake_case with `_id`. */
  readonly column?: string;
  /** False leaves the column without an index. */
  readonly index?: boolean;
  /** Leaves the relation and its key out of `toJSON()`. */
  readonly hidden?: Hidden;
  /** Makes `parse` and the input schemas refuse the relation. */
  readonly readOnly?: ReadOnly;
}

/**
 * The conditional type keeps the place where a field is used from taking part in inference. The handles are worked
 * out before: a field that worked them out itself would hold on to its whole target, and to that one's targets.
 */
type Built<
  Kind extends string,
  Target,
  Flags extends string,
  RelatedName,
  Through,
  To = never,
  Over = never,
> = [Kind] extends [unknown] ? RelationField<Kind, Target, Flags, RelatedName, Through, To, Over> : never;

type KeyBuilder<Kind extends KeyKind> = <
  Target extends AnyTarget,
  RelatedName extends string | false = never,
  Nullable extends boolean = false,
  Default = unknown,
  Key extends boolean = false,
  Hidden extends boolean = false,
  ReadOnly extends boolean = false,
  const To extends string | readonly string[] = never,
  Over extends string = never,
  Filled = unknown,
>(
  target: Target,
  options?: KeyOptions<RelatedName, Nullable, Default, Key, Hidden, ReadOnly, To, Over, Filled>,
) => Built<
  Kind,
  HandleOf<Target>,
  | T.OptionalIf<Nullable, Default & Filled>
  | T.FlagIf<Nullable, 'nullable'>
  | T.FlagIf<Key, 'key'>
  | T.FlagIf<Hidden, 'hidden'>
  | T.FlagIf<ReadOnly, 'readOnly'>,
  RelatedName,
  never,
  To,
  Over
>;

/** The type of `field`: the builders of values and of relations. */
export interface FieldBuilders extends T.FieldBuilders {
  /**
   * A reference to one row of a model, which is given as the class, by name or as `'self'`. A foreign key
   * `author` also gives the plain field `authorId`, and the target gains the reverse side.
   * @example
   * field.foreignKey(Author, { relatedName: 'books', onDelete: 'cascade' });
   */
  readonly foreignKey: KeyBuilder<'foreignKey'>;
  /**
   * A foreign key with a unique column, so that the reverse side is one instance or `null`.
   * @example
   * field.oneToOne(Author, { primaryKey: true });
   */
  readonly oneToOne: KeyBuilder<'oneToOne'>;
  /**
   * Links to any number of rows of a model, kept in a table of their own.
   * @example
   * field.manyToMany(Tag, { relatedName: 'books' });
   */
  manyToMany<
    Target extends AnyTarget,
    RelatedName extends string | false = never,
    Through extends { readonly '~def': unknown } | string = never,
  >(
    target: Target,
    options?: ReverseOptions<RelatedName> & {
      /** The link model or its name. A concrete one is used as it is; an abstract one is a template. */
      readonly through?: Through;
      /** The link model's foreign keys to this model and to the target, where it has several. */
      readonly throughFields?: readonly [ownerKey: string, targetKey: string];
    },
  ): Built<'manyToMany', HandleOf<Target>, never, RelatedName, HandleOf<Through>>;
}
