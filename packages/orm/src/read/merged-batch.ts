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

/** The reads of one key. */
interface Group {
  readonly key: Encoded;
  readonly reads: Read[];
  readonly rows: Row[];
}

const MAX_READS = 10_000;
// A window sees other rows than its own, which in a merged statement would be those of other callers.
const SEES_OTHER_ROWS = /\bover\b/i;

/** Stands for the list of keys in the shared statement, until they are all known. */
export const KEYS: unique symbol = Symbol('keys');

/** The reads that go as one statement. */
export class MergedBatch {
  readonly #reads: Read[];
  /** These three are filled once there is a second read. */
  readonly #groups: Group[] = [];
  #byLikeness: Map<unknown, Group> | undefined;
  #shared: PreparedRows | undefined;
  /** The loose likenesses of the keys that found rows. */
  #answered: Set<string> | undefined;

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
    if (this.#groups.length === 0) this.#group(this.#reads[0] as Read);
    if (!this.#group(read)) return false;
    this.#reads.push(read);
    return true;
  }

  /** False if another key of its likeness is there already. */
  #group(read: Read): boolean {
    const { key } = read;
    const alike = likeness(this.key.column, key);
    this.#byLikeness ??= new Map();
    const known = this.#byLikeness.get(alike);
    if (known) return known.key === key && known.reads.push(read) > 0;
    const group: Group = { key, reads: [read], rows: [] };
    this.#byLikeness.set(alike, group);
    this.#groups.push(group);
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
      if (this.#sort(await this.#fetch())) unanswered = this.#deal();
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
    const keys = this.#groups.map(({ key }) => key);
    const list = this.query.mapping.dialect.values.list(keys, this.key.column);
    return send(this.query, this.database, {
      sql,
      params: params.map((param) => (param === KEYS ? list : param)),
    });
  }

  /** Adds each row to its key's group. False if one is like no key, as under a type with an equality of its own. */
  #sort(rows: readonly Row[]): boolean {
    const { column } = this.key;
    const { codec } = column;
    const at = (this.#shared as PreparedRows).plan.layout.annotations.at(-1)?.index as number;
    for (const row of rows) {
      const group = this.#byLikeness?.get(likeness(column, codec.encode(decodeValue(codec, row[at]))));
      if (!group) return false;
      group.rows.push(row);
    }
    return true;
  }

  /** Gives each read its rows, and returns those whose row may have gone to another spelling of their key. */
  #deal(): Read[] {
    const doubtful: Read[] = [];
    for (const { key, reads, rows } of this.#groups) {
      for (const read of reads) {
        if (rows.length === 0 && this.#isDoubtful(key)) doubtful.push(read);
        // An instance keeps its row, and the dates and bytes in it.
        else read.resolve(read === reads[0] ? rows : rows.map((row) => row.map(copyValue)));
      }
    }
    return doubtful;
  }

  #isDoubtful(key: Encoded): boolean {
    if (typeof key !== 'string' || !(this.key.comparison || this.query.via?.relation.holdsKey)) return false;
    this.#answered ??= new Set(
      this.#groups.flatMap((group) => (group.rows.length > 0 ? looseLikeness(String(group.key)) : [])),
    );
    return this.#answered.has(looseLikeness(key));
  }
}
