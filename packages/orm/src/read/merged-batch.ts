import { decodeValue, type Encoded } from '../dialect/codec.js';
import { isValueDependent } from '../dialect/value-faults.js';
import { DatabaseError } from '../errors.js';
import { likeness, looseLikeness } from '../model/likeness.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { Query } from '../query/query.js';
import { copyError, copyValue } from './copies.js';
import type { MergeKey } from './merge-key.js';
import { type Bindable, type PreparedRows, send } from './prepare.js';

export type Row = unknown[];

/** One caller's read, while it waits. */
export interface Read {
  readonly prepared: Bindable;
  readonly key: Encoded;
  resolve(rows: readonly Row[]): void;
  reject(error: unknown): void;
}

const MAX_READS = 10_000;
// A window sees other rows than its own, which in a merged statement would be those of other callers.
const SEES_OTHER_ROWS = /\bover\b/i;

/** Stands for the list of keys in the shared statement, until they are all known. */
export const KEYS: unique symbol = Symbol('keys');

/** The reads that go as one statement. */
export class MergedBatch {
  readonly #reads: Read[];
  /** The reads by the likeness of their key, once there is a second. Those of one likeness have the same key. */
  #byKey: Map<unknown, Read[]> | undefined;
  #shared: PreparedRows | undefined;

  constructor(
    readonly query: Query,
    readonly database: ModelRegistry,
    readonly key: MergeKey,
    first: Read,
  ) {
    this.#reads = [first];
  }

  /** Takes a read in, unless it could get other rows here than alone. */
  join(read: Read, { column }: MergeKey, prepare: () => PreparedRows | undefined): boolean {
    if (column !== this.key.column || this.#reads.length >= MAX_READS) return false;
    this.#shared ??= SEES_OTHER_ROWS.test(read.prepared.sql) ? undefined : prepare();
    if (!this.#shared) return false;
    this.#byKey ??= new Map(this.#reads.map((first) => [likeness(column, first.key), [first]]));
    const alike = likeness(column, read.key);
    const same = this.#byKey.get(alike);
    if (!same) this.#byKey.set(alike, [read]);
    else if (same[0]?.key === read.key) same.push(read);
    else return false;
    this.#reads.push(read);
    return true;
  }

  send(): void {
    if (this.#reads.length === 1) void this.#sendAlone(this.#reads[0] as Read);
    else void this.database.engine.readFor(this.#reads.length, () => this.#sendTogether());
  }

  #sendAlone({ prepared, resolve, reject }: Read): Promise<void> {
    return send(this.query, this.database, prepared).then(resolve, reject);
  }

  async #sendTogether(): Promise<void> {
    let unanswered = this.#reads;
    try {
      const found = this.#sort(await this.#fetch());
      if (found) unanswered = this.#deal(found);
    } catch (error) {
      if (!(error instanceof DatabaseError && isValueDependent(error.code))) {
        for (const [at, { reject }] of this.#reads.entries()) reject(at === 0 ? error : copyError(error));
        return;
      }
    }
    if (unanswered.length > 0) await Promise.all(unanswered.map((read) => this.#sendAlone(read)));
  }

  #fetch(): Promise<readonly Row[]> {
    const { sql, params } = this.#shared as PreparedRows;
    const keys = Array.from(this.#byKey?.values() ?? [], ([first]) => (first as Read).key);
    const list = this.query.mapping.dialect.values.list(keys, this.key.column);
    return send(this.query, this.database, {
      sql,
      params: params.map((param) => (param === KEYS ? list : param)),
    });
  }

  /** The rows by the likeness of their key. Undefined if one is like no key, as under a type's own equality. */
  #sort(rows: readonly Row[]): Map<unknown, Row[]> | undefined {
    const { column } = this.key;
    const at = (this.#shared as PreparedRows).plan.layout.annotations.at(-1)?.index as number;
    const found = new Map<unknown, Row[]>();
    for (const row of rows) {
      const alike = likeness(column, column.codec.encode(decodeValue(column.codec, row[at])));
      if (!this.#byKey?.has(alike)) return undefined;
      if (!found.get(alike)?.push(row)) found.set(alike, [row]);
    }
    return found;
  }

  /** Gives each read its rows, and returns those whose row may have gone to another spelling of their key. */
  #deal(found: ReadonlyMap<unknown, Row[]>): Read[] {
    const doubtful: Read[] = [];
    const isDoubtful = this.key.comparison || this.query.via?.relation.holdsKey ? doubter(found) : undefined;
    for (const [alike, reads] of this.#byKey ?? []) {
      const own = found.get(alike) ?? [];
      if (own.length === 0 && isDoubtful?.(alike)) doubtful.push(...reads);
      // An instance keeps its row, and the dates and bytes in it.
      else
        for (const read of reads)
          read.resolve(read === reads[0] ? own : own.map((row) => row.map(copyValue)));
    }
    return doubtful;
  }
}

function doubter(found: ReadonlyMap<unknown, unknown>): (key: unknown) => boolean {
  let loose: Set<string> | undefined;
  return (key) => {
    if (typeof key !== 'string') return false;
    loose ??= new Set(Array.from(found.keys(), (other) => looseLikeness(String(other))));
    return loose.has(looseLikeness(key));
  };
}
