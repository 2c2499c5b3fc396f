// A database folds EXISTS and IN into one join, and the time to plan that grows far faster than their number. So
// in a statement with many, some are planned apart. One that reads an outer row then runs for each row, with all
// that it holds. That must not happen at every level of a nest, where the time to run would multiply.
import type { SQL } from 'drizzle-orm';
import type { Expressions, TestedSubquery } from '../dialect/expressions.js';
import type { Condition } from '../query/term.js';
import { allTermsIn, termsIn } from '../query/term-parts.js';

const LEVELS_TOGETHER = 4;
const SIDE_BY_SIDE_TOGETHER = 8;

export interface Subquery extends TestedSubquery {
  readonly where: readonly Condition[];
  /** 1 for a subquery of the statement itself. */
  readonly level: number;
}

/** Chooses, among the subqueries of one statement, those that are planned apart. */
export class Planning {
  #innermost = 0;

  write(expressions: Expressions, subquery: Subquery): SQL {
    return this.#isApart(subquery) ? expressions.planApart(subquery) : subquery.test(subquery.rows);
  }

  #isApart({ where, level, isCorrelated }: Subquery): boolean {
    if (isCorrelated ? level % LEVELS_TOGETHER === 0 : level >= LEVELS_TOGETHER) return true;
    const terms = where.flatMap(termsIn).flatMap((term) => allTermsIn(term));
    if (terms.some(({ type }) => type === 'subquery' || type === 'tree')) return false;
    return ++this.#innermost > SIDE_BY_SIDE_TOGETHER;
  }
}
