import type { Engine } from '../connection/engine.js';
import { type Database, engineOf, tableSpecsOf } from '../define/database.js';
import type { TableSpec } from '../dialect/table-spec.js';

/** What migrations and the command line need of a database. */
export interface DatabaseInternals {
  readonly engine: Engine;
  /** Resolves the relations first, and throws a ModelDefinitionError if one cannot be. */
  tableSpecs(): readonly TableSpec[];
}

type Opener = (db: Database) => DatabaseInternals;

// A `db` may come from another copy of this package: a CommonJS project gets one from tsx, and a global
// command is one. Only the copy that made it can open it, so each copy offers to. The number in the key
// changes whenever DatabaseInternals, Engine or TableSpec changes in a way that another release would notice.
const OPENERS = Symbol.for('modelsmith.openers.2');
const shared = globalThis as { [OPENERS]?: Opener[] };
shared[OPENERS] ??= [];
const openers = shared[OPENERS];

openers.push((db) => ({
  engine: engineOf(db),
  tableSpecs: () => tableSpecsOf(db),
}));

/** Undefined if `db` is not a database. */
export function internalsOf(db: unknown): DatabaseInternals | undefined {
  for (const open of openers) {
    try {
      // `engineOf` throws for anything that is not a database.
      return open(db as Database);
    } catch {
      // The database was made by another installed copy of this package, or is none.
    }
  }
  return undefined;
}
