// The builders of expressions take anything at run time, and get their types here. Hence the cast.
import * as builders from '../query/functions.js';
import type { ExpressionFunctions } from '../types/index.js';

const functions = builders as unknown as ExpressionFunctions;

/**
 * Refers to a column, or to a step inside one, wherever a value goes.
 * @example
 * await Book.objects.filter({ id: 1 }).update({ views: F('views').add(1) });
 */
export const F: ExpressionFunctions['F'] = functions.F;

/**
 * A constant as an expression. It is sent as a parameter.
 * @example
 * Book.objects.annotate({ heading: value('Book ').concat(F('title')) });
 */
export const value: ExpressionFunctions['value'] = functions.value;

/**
 * Chooses a value by conditions, which are those of `filter`. With no value, it is whether the condition
 * holds.
 * @example
 * Book.objects.annotate({ age: when({ year__lt: 1900 }, 'old').else('new'), isFree: when({ price: 0 }) });
 */
export const when: ExpressionFunctions['when'] = functions.when;

/**
 * Gives a `sql` fragment the kind of a field, so that it is checked, computed with and read like one.
 * @example
 * Book.objects.annotate({ century: typed(field.integer(), sql`${F('year')} / 100`).add(1) });
 */
export const typed: ExpressionFunctions['typed'] = functions.typed;

/**
 * Counts rows, or the values at a path that are not NULL.
 * @example
 * Author.objects.annotate({ novelCount: count('books', { where: { books__genre: 'novel' } }) });
 */
export const count: ExpressionFunctions['count'] = functions.count;

/**
 * The sum of the values at a path or of an expression, in their kind; `null` if there are none.
 * @example
 * await Book.objects.aggregate({ revenue: sum(F('price').mul(F('views'))) });
 */
export const sum: ExpressionFunctions['sum'] = functions.sum;

/**
 * The mean of the values at a path or of an expression: a string for decimals and bigints; `null` if there
 * are none.
 * @example
 * await Book.objects.aggregate({ mean: avg('year') });
 */
export const avg: ExpressionFunctions['avg'] = functions.avg;

/**
 * The least value at a path or of an expression; `null` if there is none.
 * @example
 * Author.objects.annotate({ debut: min('books__year') });
 */
export const min: ExpressionFunctions['min'] = functions.min;

/**
 * The greatest value at a path or of an expression; `null` if there is none.
 * @example
 * Author.objects.annotate({ latest: max('books__year') });
 */
export const max: ExpressionFunctions['max'] = functions.max;

/**
 * The values at a path or of an expression, as an array; `[]` if there are none.
 * @example
 * Author.objects.annotate({ titles: collect('books__title', { orderBy: 'books__year' }) });
 */
export const collect: ExpressionFunctions['collect'] = functions.collect;

/**
 * Numbers the rows of a window from 1. The key breaks ties.
 * @example
 * Book.objects.annotate({ n: rowNumber().over({ partitionBy: 'author', orderBy: '-year' }) }).filter({ n__lte: 2 });
 */
export const rowNumber: ExpressionFunctions['rowNumber'] = functions.rowNumber;

/**
 * A row's place in a window. Rows that tie share one, and leave a gap: 1, 1, 3.
 * @example
 * Book.objects.annotate({ place: rank().over({ orderBy: '-views' }) });
 */
export const rank: ExpressionFunctions['rank'] = functions.rank;

/**
 * A row's place in a window. Rows that tie share one, and leave no gap: 1, 1, 2.
 * @example
 * Book.objects.annotate({ place: denseRank().over({ orderBy: '-views' }) });
 */
export const denseRank: ExpressionFunctions['denseRank'] = functions.denseRank;

/**
 * The value in the row before, or `by` rows before, in a window; `null` if there is none.
 * @example
 * Book.objects.annotate({ previous: lag('year').over({ partitionBy: 'author', orderBy: 'year' }) });
 */
export const lag: ExpressionFunctions['lag'] = functions.lag;

/**
 * The value in the row after, or `by` rows after, in a window; `null` if there is none.
 * @example
 * Book.objects.annotate({ next: lead('title').over({ partitionBy: 'author', orderBy: 'year' }) });
 */
export const lead: ExpressionFunctions['lead'] = functions.lead;

/**
 * In a subquery, refers to a column of the enclosing query. It is checked when that query takes the subquery.
 * @example
 * Author.objects.filter(exists(Book.objects.filter({ title: outer('name') })));
 */
export const outer: ExpressionFunctions['outer'] = functions.outer;

/**
 * Whether a subquery has a row: a condition, or a boolean.
 * @example
 * Author.objects.annotate({ isPublished: exists(Book.objects.filter({ author: outer('pk') })) });
 */
export const exists: ExpressionFunctions['exists'] = functions.exists;

/**
 * Holds for the rows from which a relation to `'self'` leads, in any number of steps, to a given row.
 * @example
 * await Author.objects.filter(descendantsOf('mentor', author)).all();
 */
export const descendantsOf: ExpressionFunctions['descendantsOf'] = functions.descendantsOf;

/**
 * Holds for the rows to which a relation to `'self'` leads, in any number of steps, from a given row.
 * @example
 * await Author.objects.filter(ancestorsOf('mentor', author, { includeSelf: true })).all();
 */
export const ancestorsOf: ExpressionFunctions['ancestorsOf'] = functions.ancestorsOf;
