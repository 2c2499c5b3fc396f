import { StaleInstanceError } from '../errors.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { snapshotParam } from '../model/snapshot.js';
import { stateOf } from '../model/state.js';
import { comparison } from './comparison.js';
import { resolveKey } from './paths.js';
import { Bound, emptyQuery, type Query, queryFault } from './query.js';
import type { Condition } from './term.js';

interface Match {
  /** Whether the row must also have the instance's version. */
  readonly byVersion?: boolean;
}

/** The query for an instance's stored row, whatever the default scope says of it. */
export function ownRow(
  mapping: Mapping,
  instance: Instance,
  action: string,
  { byVersion }: Match = {},
): Query {
  const state = stateOf(instance);
  const query = emptyQuery(mapping, undefined, state.database);
  if (!state.row)
    throw queryFault(query, `This instance is not saved, so there is no row to ${action}. Save it first.`);
  const where = mapping.requireKey(`finding the row to ${action}`).map((column): Condition => {
    const bound = new Bound(snapshotParam(column.codec, state.stored(column)));
    return {
      type: 'compare',
      term: resolveKey(query, column.name).term,
      lookup: 'exact',
      operand: { type: 'value', bound },
    };
  });
  // The instance's own value, so that a service can set the version that its client last saw.
  if (byVersion && mapping.version)
    where.push(comparison(query, mapping.version.name, instance[mapping.version.name]));
  return { ...query, where, scoped: false };
}

export function staleError({ name, version }: Mapping, { byVersion }: Match = {}): StaleInstanceError {
  const cause = version && byVersion ? 'was changed or deleted' : 'was deleted';
  return new StaleInstanceError(
    `The row of this ${name} ${cause} after it was read. Read it again, then retry.`,
  );
}
