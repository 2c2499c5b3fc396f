import { TransactionError } from '../errors.js';

/** For a user's SQL text that opens or ends a transaction behind the engine's back. */
export function strayTransaction(): TransactionError {
  return new TransactionError(
    'SQL text cannot open or end a transaction that spans other calls. Use db.transaction(work).',
  );
}
