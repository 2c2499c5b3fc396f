// The methods of an expression. Each takes the expression as `this`, so that one interface serves them all and the
// compiler does not make 30 signatures anew for every expression.
import type { ValueField } from '@modelsmith/core';
import type { STEPS, UNITS } from '../dialect/operations.js';
import type { Computation, Ordering, Referring } from './expression-trees.js';
import type { Expression, Formula } from './expressions.js';
import type { Hint, Hinted } from './hints.js';

/** Another expression, or a constant of this one's kind. */
export type Operand = Referring | string | number | bigint | boolean | object | null;

/** A string holds a decimal number. */
type Numeric = Referring | number | bigint | string;
type Text = Referring | string;
type Whole = Referring | number;

interface Duration {
  readonly years?: Whole;
  readonly months?: Whole;
  readonly days?: Whole;
  readonly hours?: Whole;
  readonly minutes?: Whole;
  readonly seconds?: Whole;
}

interface ZoneOption<Zone> {
  /** An IANA time zone, such as `'Europe/Paris'`. The default is UTC. */
  readonly zone?: Zone;
}

interface NullsOption {
  /** Where NULLs go. By default they sort above every value. */
  readonly nulls?: 'first' | 'last';
}

type Call<Name, First, Others = never, On = never> = Formula<['call', Name, First, Others, On]>;

/** Only a dateTime has a zone. */
type Zoned<Zone, Otherwise> = 'UTC' extends Zone ? Otherwise : 'dateTime';

type EffectOf<Other> =
  Other extends Referring<string, infer Arithmetic>
    ? true | (Arithmetic & 'fraction')
    : `${Other & (number | bigint | string)}` extends `${bigint}`
      ? true
      : 'fraction';

type PathIn<Other> = Other extends Referring<infer Path extends string> ? Path : never;
type HasTree<Other> = Other extends Referring<string, Computation, unknown[]> ? true : never;

/** Arithmetic on columns needs no tree, so a variable that holds it can take more of it. */
type Combined<Name, Path extends string, Arithmetic, Tree, Other> = [unknown, HasTree<Other>] extends [
  Tree,
  never,
]
  ? Expression<Path | PathIn<Other>, (Arithmetic & 'fraction') | EffectOf<Other>>
  : Call<Name, Expression<Path, Arithmetic, Tree>, Other>;

type Added<Name, Path extends string, Arithmetic, Tree, Other, Zone> = [Other] extends [Numeric]
  ? Combined<Name, Path, Arithmetic, Tree, Other>
  : Formula<
      [
        'shift',
        Expression<Path, Arithmetic, Tree>,
        Other,
        Zoned<Zone, [keyof Other] extends ['years' | 'months' | 'days'] ? 'calendar' : 'dateTime'>,
      ]
    >;

type Sorted<Path extends string, Arithmetic, Tree> = unknown extends Tree
  ? Ordering<Path>
  : Ordering<string, Expression<Path, Arithmetic, Tree>>;

export interface ExpressionMethods {
  /**
   * This value, or another where it is NULL.
   * @example
   * Book.objects.annotate({ cost: F('price').orElse(0) });
   */
  orElse<Path extends string, Arithmetic, Tree, const Other extends Operand, Context = never>(
    this: Referring<Path, Arithmetic, Tree>,
    other: Other | Hint<Context>,
  ): Hinted<Call<'orElse', Expression<Path, Arithmetic, Tree>, Other>, Context>;
  /**
   * NULL where this value equals another.
   * @example
   * Book.objects.annotate({ known: F('year').nullIf(0) });
   */
  nullIf<Path extends string, Arithmetic, Tree, const Other extends Operand, Context = never>(
    this: Referring<Path, Arithmetic, Tree>,
    other: Other | Hint<Context>,
  ): Hinted<Call<'nullIf', Expression<Path, Arithmetic, Tree>, Other>, Context>;
  /**
   * The greater of two values. It passes over a NULL.
   * @example
   * Book.objects.annotate({ cost: F('price').atLeast('1.00') });
   */
  atLeast<Path extends string, Arithmetic, Tree, const Other extends Operand, Context = never>(
    this: Referring<Path, Arithmetic, Tree>,
    other: Other | Hint<Context>,
  ): Hinted<Call<'atLeast', Expression<Path, Arithmetic, Tree>, Other>, Context>;
  /**
   * The lesser of two values. It passes over a NULL.
   * @example
   * Book.objects.annotate({ cost: F('price').atMost(100) });
   */
  atMost<Path extends string, Arithmetic, Tree, const Other extends Operand, Context = never>(
    this: Referring<Path, Arithmetic, Tree>,
    other: Other | Hint<Context>,
  ): Hinted<Call<'atMost', Expression<Path, Arithmetic, Tree>, Other>, Context>;
  /**
   * The value converted to a field's type.
   * @example
   * Book.objects.annotate({ digits: F('year').cast(field.text()) });
   */
  cast<Path extends string, Arithmetic, Tree, Value, Kind extends string>(
    this: Referring<Path, Arithmetic, Tree>,
    field: ValueField<Value, Kind, string>,
  ): Formula<['cast', Expression<Path, Arithmetic, Tree>, Kind, Exclude<Value, null>]>;

  /**
   * Adds a number or, to a date, a duration. Months stop at the month's end.
   * @example
   * Book.objects.annotate({ next: F('year').add(1), due: F('createdAt').add({ days: 30 }) });
   */
  add<
    Path extends string,
    Arithmetic,
    Tree,
    const Other extends Numeric | Duration,
    Zone extends string = 'UTC',
    Context = never,
  >(
    this: Referring<Path, Arithmetic, Tree>,
    other: Other | Hint<Context>,
    options?: ZoneOption<Zone>,
  ): Hinted<Added<'add', Path, Arithmetic, Tree, Other, Zone>, Context>;
  /**
   * Subtracts a number or, from a date, a duration.
   * @example
   * Book.objects.annotate({ eve: F('createdAt').sub({ days: 1 }, { zone: 'Europe/Paris' }) });
   */
  sub<
    Path extends string,
    Arithmetic,
    Tree,
    const Other extends Numeric | Duration,
    Zone extends string = 'UTC',
    Context = never,
  >(
    this: Referring<Path, Arithmetic, Tree>,
    other: Other | Hint<Context>,
    options?: ZoneOption<Zone>,
  ): Hinted<Added<'sub', Path, Arithmetic, Tree, Other, Zone>, Context>;
  /**
   * Multiplies by a number.
   * @example
   * Book.objects.annotate({ gross: F('price').mul('1.25') });
   */
  mul<Path extends string, Arithmetic, Tree, const Other extends Numeric, Context = never>(
    this: Referring<Path, Arithmetic, Tree>,
    other: Other | Hint<Context>,
  ): Hinted<Combined<'mul', Path, Arithmetic, Tree, Other>, Context>;
  /**
   * Divides by a number. Two integers divide without a fraction.
   * @example
   * Book.objects.annotate({ decade: F('year').div(10) });
   */
  div<Path extends string, Arithmetic, Tree, const Other extends Numeric, Context = never>(
    this: Referring<Path, Arithmetic, Tree>,
    other: Other | Hint<Context>,
  ): Hinted<Combined<'div', Path, Arithmetic, Tree, Other>, Context>;
  /**
   * The remainder of a division, which has this value's sign.
   * @example
   * Book.objects.annotate({ last: F('year').mod(10) });
   */
  mod<Path extends string, Arithmetic, Tree, const Other extends Numeric, Context = never>(
    this: Referring<Path, Arithmetic, Tree>,
    divisor: Other | Hint<Context>,
  ): Hinted<Call<'mod', Expression<Path, Arithmetic, Tree>, Other>, Context>;
  /**
   * The number without its sign.
   * @example
   * Book.objects.annotate({ distance: F('year').sub(2000).abs() });
   */
  abs<Path extends string, Arithmetic, Tree>(
    this: Referring<Path, Arithmetic, Tree>,
  ): Call<'abs', Expression<Path, Arithmetic, Tree>>;
  /**
   * Rounds to this many digits after the point, none by default. Halves go away from zero.
   * @example
   * Book.objects.annotate({ third: F('price').div(3).round(2) });
   */
  round<Path extends string, Arithmetic, Tree>(
    this: Referring<Path, Arithmetic, Tree>,
    digits?: number,
  ): Call<'round', Expression<Path, Arithmetic, Tree>>;
  /**
   * Rounds down.
   * @example
   * Book.objects.annotate({ euros: F('price').floor() });
   */
  floor<Path extends string, Arithmetic, Tree>(
    this: Referring<Path, Arithmetic, Tree>,
  ): Call<'floor', Expression<Path, Arithmetic, Tree>>;
  /**
   * Rounds up.
   * @example
   * Book.objects.annotate({ euros: F('price').ceil() });
   */
  ceil<Path extends string, Arithmetic, Tree>(
    this: Referring<Path, Arithmetic, Tree>,
  ): Call<'ceil', Expression<Path, Arithmetic, Tree>>;

  /**
   * The text in lower case.
   * @example
   * Book.objects.orderBy(F('title').lower());
   */
  lower<Path extends string, Arithmetic, Tree>(
    this: Referring<Path, Arithmetic, Tree>,
  ): Call<'lower', Expression<Path, Arithmetic, Tree>>;
  /**
   * The text in upper case.
   * @example
   * Book.objects.annotate({ loud: F('title').upper() });
   */
  upper<Path extends string, Arithmetic, Tree>(
    this: Referring<Path, Arithmetic, Tree>,
  ): Call<'upper', Expression<Path, Arithmetic, Tree>>;
  /**
   * The text without spaces at its ends.
   * @example
   * await book.update({ title: F('title').trim() });
   */
  trim<Path extends string, Arithmetic, Tree>(
    this: Referring<Path, Arithmetic, Tree>,
  ): Call<'trim', Expression<Path, Arithmetic, Tree>>;
  /**
   * The number of code points in the text.
   * @example
   * Book.objects.annotate({ letters: F('title').length() });
   */
  length<Path extends string, Arithmetic, Tree>(
    this: Referring<Path, Arithmetic, Tree>,
  ): Call<'length', Expression<Path, Arithmetic, Tree>>;
  /**
   * The code points from `start` up to `end`, counted from 0. A negative position counts from the end.
   * @example
   * Book.objects.annotate({ initial: F('title').slice(0, 1) });
   */
  slice<
    Path extends string,
    Arithmetic,
    Tree,
    const Start extends Whole,
    const End extends Whole = never,
    Context = never,
  >(
    this: Referring<Path, Arithmetic, Tree>,
    start: Start | Hint<Context>,
    end?: End | Hint<Context>,
  ): Hinted<Call<'slice', Expression<Path, Arithmetic, Tree>, Start | End>, Context>;
  /**
   * Replaces every occurrence of one text with another.
   * @example
   * Book.objects.annotate({ slug: F('title').replace(' ', '-') });
   */
  replace<
    Path extends string,
    Arithmetic,
    Tree,
    const Found extends Text,
    const Put extends Text,
    Context = never,
  >(
    this: Referring<Path, Arithmetic, Tree>,
    found: Found | Hint<Context>,
    replacement: Put | Hint<Context>,
  ): Hinted<Call<'replace', Expression<Path, Arithmetic, Tree>, Found | Put>, Context>;
  /**
   * Joins texts, and reads NULL as the empty text.
   * @example
   * Book.objects.annotate({ line: F('title').concat(' by ', F('author__name')) });
   */
  concat<Path extends string, Arithmetic, Tree, const Texts extends readonly Text[], Context = never>(
    this: Referring<Path, Arithmetic, Tree>,
    ...texts: Texts | readonly Hint<Context>[]
  ): Hinted<Call<'concat', Expression<Path, Arithmetic, Tree>, Texts[number]>, Context>;
  /**
   * How well the text matches a search in web-search syntax. Higher is better.
   * @example
   * Book.objects.filter({ title__search: 'sea' }).orderBy(F('title').relevance('sea').desc());
   */
  relevance<Path extends string, Arithmetic, Tree, const Search extends Text>(
    this: Referring<Path, Arithmetic, Tree>,
    search: Search | { readonly text: Search; readonly language?: string },
  ): Call<'relevance', Expression<Path, Arithmetic, Tree>, Search>;

  /**
   * The start of the year, month, day or other unit that the value lies in.
   * @example
   * Book.objects.annotate({ month: F('createdAt').trunc('month', { zone: 'Europe/Paris' }) });
   */
  trunc<Path extends string, Arithmetic, Tree, Unit extends keyof typeof UNITS, Zone extends string = 'UTC'>(
    this: Referring<Path, Arithmetic, Tree>,
    unit: Unit,
    options?: ZoneOption<Zone>,
  ): Call<'trunc', Expression<Path, Arithmetic, Tree>, never, Zoned<Zone, (typeof UNITS)[Unit]>>;
  /**
   * A part of a date or a time, as the step of that name gives it, but in any zone.
   * @example
   * Book.objects.annotate({ hour: F('createdAt').part('hour', { zone: 'Asia/Tokyo' }) });
   */
  part<Path extends string, Arithmetic, Tree, Step extends keyof typeof STEPS, Zone extends string = 'UTC'>(
    this: Referring<Path, Arithmetic, Tree>,
    step: Step,
    options?: ZoneOption<Zone>,
  ): Call<
    (typeof STEPS)[Step]['operation'],
    Expression<Path, Arithmetic, Tree>,
    never,
    Zoned<Zone, (typeof STEPS)[Step]['after']>
  >;
  /**
   * The value under these JSON keys and indexes, also those that a path cannot spell.
   * @example
   * Book.objects.annotate({ note: F('extra').at('notes', 0) });
   */
  at<Path extends string, Arithmetic, Tree, const Keys extends readonly (string | number)[]>(
    this: Referring<Path, Arithmetic, Tree>,
    ...keys: Keys
  ): Formula<['keys', Expression<Path, Arithmetic, Tree>, Keys]>;

  /**
   * An ascending order for `orderBy`.
   * @example
   * Book.objects.orderBy(F('price').asc({ nulls: 'first' }));
   */
  asc<Path extends string, Arithmetic, Tree>(
    this: Referring<Path, Arithmetic, Tree>,
    options?: NullsOption,
  ): Sorted<Path, Arithmetic, Tree>;
  /**
   * A descending order for `orderBy`.
   * @example
   * Book.objects.orderBy(F('price').desc({ nulls: 'last' }));
   */
  desc<Path extends string, Arithmetic, Tree>(
    this: Referring<Path, Arithmetic, Tree>,
    options?: NullsOption,
  ): Sorted<Path, Arithmetic, Tree>;
}
