import type { Statement } from '../../statements.js';
import { splitStatements } from '../values/script-text.js';

const TRANSACTION_CONTROL =
  /^\s*(?:begin|start\s+transaction|commit(?!\s+prepared)|end|abort|rollback(?![^;]*\b(?:to|prepared)\b))\b[^;]*(?:;\s*)?$/i;

/** Whether the text is one statement that opens or ends a transaction. */
export function isTransactionControl(sql: string): boolean {
  return TRANSACTION_CONTROL.test(sql);
}

/** Whether one of our own statements is a COPY FROM STDIN. Its one parameter is then the text of its rows. */
export function isCopy({ sql }: { readonly sql: string }): boolean {
  return sql.startsWith('copy ');
}

/** Whether any statement of the text would end the transaction in which it runs. */
export function endsTransaction(sql: string): boolean {
  // Every raw query in a transaction comes by here, and few need to be split.
  if (!/\b(?:commit|end|abort|rollback|prepare)\b/i.test(sql)) return false;
  return splitStatements(sql).some(
    (statement) => steersTransaction(statement) && !['begin', 'start'].includes(statement.words[0] ?? ''),
  );
}

/** Whether statements with these command tags, run outside a transaction, leave one open. */
export function leavesTransactionOpen(commands: readonly string[]): boolean {
  return /^(?:BEGIN|START)/.test(
    commands.findLast((tag) => /^(?:BEGIN|START|COMMIT|ROLLBACK)/.test(tag)) ?? '',
  );
}

/** Whether a statement with this command tag only reads or writes rows. */
export function keepsSchema(command: string): boolean {
  return /^(?:SELECT|INSERT|UPDATE|DELETE|MERGE|FETCH|SHOW)/.test(command);
}

/** False only for text that certainly opens no transaction. */
export function mayOpenTransaction(sql: string): boolean {
  return /\b(?:begin|start)\b/i.test(sql);
}

/** Whether a migration's statement starts or ends a transaction, a prepared one too. Savepoints do neither. */
export function steersTransaction({ words }: Statement): boolean {
  const [first = '', second] = words;
  if (first === 'prepare') return second === 'transaction';
  if (first === 'rollback') return !words.includes('to');
  return ['begin', 'start', 'commit', 'end', 'abort'].includes(first);
}

/** Whether the text holds a COPY that would wait for the client to send or take its rows. */
export function copiesThroughClient(script: string): boolean {
  // Every raw query comes by here, and almost none needs to be split.
  if (!/std(?:in|out)/i.test(script)) return false;
  return splitStatements(script).some(({ words }) =>
    /^copy (?:.* )?(?:from|to) std(?:in|out)(?: |$)/.test(words.join(' ')),
  );
}
