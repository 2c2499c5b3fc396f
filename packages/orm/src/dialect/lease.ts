import { runBatch } from './batch.js';
import type { Lease, RawResult, Session } from './driver.js';

export function leaseOf<Result extends RawResult>(
  session: Session<Result>,
  release: () => void,
): Lease<Result> {
  return {
    query: (statement) => session.query(statement),
    raw: (sql, params) => session.raw(sql, params),
    batch: (statements) => runBatch(session, statements),
    release,
  };
}
