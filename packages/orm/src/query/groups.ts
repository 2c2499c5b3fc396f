// When each condition of a query applies: to rows, to groups (HAVING), or after the windows are computed.
import type { Query } from './query.js';
import type { Condition, Term } from './term.js';
import { allTermsIn, hasWindow, isAggregate, isSameTerm, termsIn } from './term-parts.js';

export interface Stages {
  /** One condition for each call, since the keys of one call must hold for the same child. */
  readonly onRows: readonly Condition[];
  readonly onGroups: readonly Condition[];
  readonly afterWindows: readonly Condition[];
}

export function stagesOf(query: Query): Stages {
  const [onRows, onGroups, afterWindows]: [Condition[], Condition[], Condition[]] = [[], [], []];
  const isGrouped = query.groups.length > 0;
  for (const condition of query.where) {
    const parts = condition.type === 'and' ? condition.parts : [condition];
    const own = parts.filter((part) => {
      const terms = termsIn(part);
      if (terms.some(hasWindow)) afterWindows.push(part);
      else if (isGrouped && terms.some((term) => isOnGroups(query, term))) onGroups.push(part);
      else return true;
      return false;
    });
    if (own.length === parts.length) onRows.push(condition);
    else if (own.length > 0) onRows.push({ type: 'and', parts: own });
  }
  return { onRows, onGroups, afterWindows };
}

/** Whether a term is computed over a group. An annotated fragment that is not grouped by can be nothing else. */
function isOnGroups({ groups, annotations }: Query, whole: Term): boolean {
  const isKey = (term: Term): boolean => groups.some((group) => isSameTerm(group.term, term));
  const outsideKeys = (term: Term): Term[] => allTermsIn(term, isKey).filter((each) => !isKey(each));
  const isAnnotatedFragment = (term: Term): boolean =>
    annotations.some((named) => named.term === term) &&
    outsideKeys(term).some(({ type }) => type === 'fragment');
  return outsideKeys(whole).some((term) => isAggregate(term) || isAnnotatedFragment(term));
}
