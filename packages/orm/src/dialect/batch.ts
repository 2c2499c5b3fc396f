import type { BoundStatement, Session } from './driver.js';
import type { Rows } from './executor.js';

/** Tells which statement of a batch failed. Its `cause` is the error, and it never reaches a user. */
export class BatchFailure extends Error {
  readonly index: number;

  constructor(index: number, cause: unknown) {
    super('A statement of a batch failed.', { cause });
    this.index = index;
  }
}

/**
 * Runs statements in order, in one round trip where the driver can. None runs after one has failed, and the
 * call then rejects with a `BatchFailure`. An error of any other class is no one statement's fault.
 */
export function runBatch(session: Session, statements: readonly BoundStatement[]): Promise<Rows[]> {
  return session.batch ? session.batch(statements) : runInOrder(session, statements);
}

async function runInOrder(session: Session, statements: readonly BoundStatement[]): Promise<Rows[]> {
  const results: Rows[] = [];
  try {
    for (const statement of statements) results.push(await session.query(statement));
  } catch (error) {
    throw new BatchFailure(results.length, error);
  }
  return results;
}

/** The driver's error, whether or not a batch has wrapped it. */
export function causeOf(error: unknown): unknown {
  return error instanceof BatchFailure ? error.cause : error;
}
