import type { Typing as T } from '@modelsmith/core';
import type { Condition, HintedCondition, HintedConditions } from './conditions.js';
import type { Hinted } from './hints.js';

/** A constraint or an index on these fields, for the `constraints` option. */
export interface Constraint<out Field extends string = string> {
  /** Exists only in the types. */
  readonly '~fields': readonly Field[];
}

type Sql = string | T.SqlFragment;

interface SharedOptions {
  /** Its name. By default it is derived from the table and the columns. */
  readonly name?: string;
  /** Limits it to the rows that meet this SQL condition. */
  readonly where?: Sql;
  /** Treats NULLs as equal to each other. */
  readonly nullsNotDistinct?: boolean;
  /** Further fields that the index holds, so that a query can be answered from it alone. */
  readonly include?: readonly string[];
}

interface UniqueOptions extends SharedOptions {
  /** True has it checked at the commit. `'immediate'` only lets a transaction ask for that. */
  readonly deferrable?: boolean | 'deferred' | 'immediate';
}

interface IndexOptions extends SharedOptions {
  /** Makes the index unique. */
  readonly unique?: boolean;
  /** The index method, such as `'gin'`. */
  readonly using?: string;
  /** Makes it the index for the lookup `search` in this language, such as `'english'`. */
  readonly search?: string;
  /** Storage parameters, such as `'fillfactor=70'`. */
  readonly storage?: string;
}

/** A field's name, with a minus sign to descend, or an expression or a fragment. */
type Part = string | T.SqlFragment | { readonly '~expression': unknown } | { readonly '~ordering': unknown };

/** The fields that a part names, or that an options object includes. */
type FieldsIn<Item> = Item extends `-${infer Name}`
  ? Name
  : Item extends string
    ? Item
    : Item extends { readonly include: readonly (infer Name extends string)[] }
      ? Name
      : never;

/** The constraint on `Parts` keeps the names among them as literals. */
type OnFields<Options> = <
  const Parts extends readonly [Part, ...Part[]] | readonly [Part, ...Part[], Options],
>(
  ...parts: Parts
) => Constraint<FieldsIn<Parts[number]>>;

/** The functions that build conditions and constraints. Each export has its comment. */
export interface QueryFunctions {
  and<const Parts extends readonly object[], Context = never>(
    ...conditions: HintedConditions<Parts, Context>
  ): Hinted<Condition<NoInfer<Parts>>, Context>;
  or<const Parts extends readonly object[], Context = never>(
    ...conditions: HintedConditions<Parts, Context>
  ): Hinted<Condition<NoInfer<Parts>>, Context>;
  not<const Part extends object, Context = never>(
    condition: HintedCondition<Part, Context>,
  ): Hinted<Condition<readonly [NoInfer<Part>]>, Context>;
  unique: OnFields<UniqueOptions>;
  index: OnFields<IndexOptions>;
  check(
    name: string,
    sql: Sql,
    options?: {
      /** False leaves the rows that exist unchecked when it is added. */
      readonly validated?: boolean;
    },
  ): Constraint<never>;
}
