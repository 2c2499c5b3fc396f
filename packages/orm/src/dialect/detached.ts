// On a database with one connection, work in `db.detached` must wait for the transaction that it left. If that
// transaction waits for the work in turn, neither can end, and the time-out should say so.
import { AsyncLocalStorage } from 'node:async_hooks';
import { TransactionError } from '../errors.js';

const detached = new AsyncLocalStorage<true>();

export function runDetached<T>(work: () => T): T {
  return detached.run(true, work);
}

/** The error for a caller that waited too long for the only connection, if that caller is detached. */
export function detachedWaitError(poolMs: number): TransactionError | undefined {
  if (!detached.getStore()) return undefined;
  return new TransactionError(
    `Work in db.detached() waited ${poolMs} ms for the database's only connection, which a transaction holds. ` +
      'If that transaction awaits the work, neither can end: await it after the transaction, or use a pool of several connections.',
  );
}
