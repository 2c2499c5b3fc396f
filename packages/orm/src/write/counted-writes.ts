// A write of known rows throws if the database counts too few or too many. Usually nothing was stored then. But a
// trigger, a rule or a view can store something and still count nothing, and one statement on its own is
// committed before we see its count. On such a table it needs a transaction, which other tables are spared.
import type { WriteVerb } from '../dialect/writes.js';
import { DatabaseError, StaleInstanceError } from '../errors.js';
import type { Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';

interface Finding {
  readonly verbs: readonly WriteVerb[];
  readonly schemaVersion: number;
  readonly expires: number;
}

// What was found out about a table is trusted only this long, since another process may add a trigger to it.
const TRUSTED_MS = 60_000;

const findings = new WeakMap<ModelRegistry, WeakMap<Mapping, Finding | Promise<Finding>>>();

/** Runs a write of one statement so that, if it throws over its count, it has stored nothing. */
export async function countedWrite(
  mapping: Mapping,
  database: ModelRegistry,
  verb: WriteVerb,
  write: () => Promise<void>,
): Promise<void> {
  const { engine } = database;
  let finding = known(mapping, database);
  // In a transaction, a question asked first would let later statements pass this one.
  if (!finding && !engine.inTransaction()) finding = await find(mapping, database);
  if (finding?.verbs.includes(verb)) return engine.atomic(write);
  try {
    await write();
  } catch (error) {
    const isShortInsert = error instanceof DatabaseError && error.code === undefined;
    if (isShortInsert) findings.get(database)?.delete(mapping);
    const isMiscount = isShortInsert || error instanceof StaleInstanceError;
    if (isMiscount && engine.inTransaction() && (await find(mapping, database)).verbs.includes(verb))
      engine.doom(error as Error);
    throw error;
  }
}

const DIRECT: Finding = { verbs: [], schemaVersion: 0, expires: Infinity };

function known(mapping: Mapping, database: ModelRegistry): Finding | undefined {
  if (!mapping.dialect.writes.indirect) return DIRECT;
  const finding = findings.get(database)?.get(mapping);
  if (!finding || finding instanceof Promise) return undefined;
  return finding.schemaVersion === database.engine.schemaVersion && Date.now() < finding.expires
    ? finding
    : undefined;
}

function find(mapping: Mapping, database: ModelRegistry): Finding | Promise<Finding> {
  const { engine } = database;
  const byModel = findings.get(database) ?? new WeakMap();
  findings.set(database, byModel);
  const { schemaVersion } = engine;
  const ask = async (): Promise<Finding> => {
    const verbs = (await mapping.dialect.writes.indirect?.(engine, mapping)) ?? [];
    const finding = { verbs, schemaVersion, expires: Date.now() + TRUSTED_MS };
    byModel.set(mapping, finding);
    return finding;
  };
  // A transaction must not wait for a question that may itself be waiting for the transaction's connection.
  if (engine.inTransaction()) return known(mapping, database) ?? ask();
  const asked = byModel.get(mapping);
  if (asked instanceof Promise) return asked;
  const answer = ask();
  byModel.set(mapping, answer);
  answer.catch(() => byModel.delete(mapping));
  return answer;
}
