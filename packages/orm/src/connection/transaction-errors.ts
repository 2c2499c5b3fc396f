import { DatabaseError, TransactionError } from '../errors.js';

/** Whether a transaction lost to another one, so that running it again may succeed. */
export function isConflict(error: unknown): boolean {
  return error instanceof DatabaseError && (error.code === '40001' || error.code === '40P01');
}

/** Work went on after its transaction had ended. */
export function outlived(): TransactionError {
  return new TransactionError(
    'The transaction in which this work began has ended. Await it inside the transaction, ' +
      'or start it from db.onCommit().',
  );
}

/** A transaction went on after one of its statements had failed. */
export function doomed(failure: Error): TransactionError {
  return new TransactionError(
    'The transaction is rolled back because one of its statements failed. To recover from a failure, ' +
      `wrap the statement in a nested db.transaction(). The failure: ${failure.message}`,
    { cause: failure },
  );
}

/** Work waited for a nested transaction that most likely waits for that work. */
export function stalled(stallMs: number): TransactionError {
  return new TransactionError(
    `This work waited for a nested transaction that ran no statement for ${stallMs} ms. A nested transaction, ` +
      'or a write with receivers, must not wait for queries begun outside it. If it is only slow, raise timeouts.poolMs.',
  );
}
