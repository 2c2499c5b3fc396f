// Some limits show only in a statement as a whole, or on one of the two servers. Their errors become refusals.
import type { Feature } from '../../refusals.js';
import { tokens, unquote } from '../syntax/tokens.js';
import { NO_SKIP_LOCKED_JOIN } from '../syntax/variants.js';
import type { ServerError } from './server-error.js';

export function lackedFeature({ errno, message }: ServerError, statement: string): Feature | undefined {
  if (errno === 1473) return 'deepSubqueries';
  if (errno === 3008 || (errno === 1296 && message.includes('error 193'))) return 'deepCascade';
  if (errno === 1064 && message.includes(`near '${NO_SKIP_LOCKED_JOIN}`)) return 'skipLockedJoin';
  const table = errno === 1054 ? /^Unknown column '(.*)\./s.exec(message)?.[1] : undefined;
  return table !== undefined && reachesOutOfDerived(statement, table) ? 'outerInDerived' : undefined;
}

/** Whether a derived table or a WITH query uses columns of a table that it does not itself select from. */
function reachesOutOfDerived(statement: string, table: string): boolean {
  const solid = [...tokens(statement)].filter(({ kind }) => kind !== 'space' && kind !== 'comment');
  const open: { isDerived: boolean; uses: boolean; selects: boolean }[] = [];
  for (const [at, { text }] of solid.entries()) {
    const [before, after] = [solid[at - 1]?.text ?? '', solid[at + 1]?.text];
    if (text === '(')
      open.push({
        isDerived: /^(from|join|as)$/.test(before) && after === 'select',
        uses: false,
        selects: false,
      });
    else if (text === ')') {
      const closed = open.pop();
      if (closed?.isDerived && closed.uses && !closed.selects) return true;
    } else if (unquote(text) === table && !/^t\d+$/.test(after ?? ''))
      for (const level of open) level[after === '.' ? 'uses' : 'selects'] = true;
  }
  return false;
}
