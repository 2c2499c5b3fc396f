// Postgres fixes the types of a statement's parameters when it is prepared, and keeps them when a migration widens
// a column. A value would then be cut to the old type on its way, with no error:
//
//   prepared while "value" is real  →  alter … type double precision  →  1234567.891 is stored as 1234567.875
//
// So a statement is sent unprepared whenever a parameter's fixed type could not hold its value whole.
import type { BoundStatement, Parameter } from '../../driver.js';
import type { Rows } from '../../executor.js';

type Cuts = (value: Parameter) => boolean;

const always: Cuts = (value) => value !== null;
const hasTime: Cuts = (value) => typeof value === 'string' && value.includes('T');
const endsInSpace: Cuts = (value) => typeof value === 'string' && / ("|$)/.test(value);

/** By the OID of each such type, and of its array. */
const NARROW: ReadonlyMap<number, Cuts> = new Map([
  ...[700, 1021, 790, 791].map((realOrMoney) => [realOrMoney, always] as const),
  ...[1082, 1182].map((date) => [date, hasTime] as const),
  ...[1042, 1014].map((char) => [char, endsInSpace] as const),
]);

const MAX_WIDE = 2000;

/** What one connection has fixed for its prepared statements. */
export class PinnedTypes {
  readonly #narrow = new Map<string, readonly (Cuts | undefined)[]>();
  readonly #wide = new Set<string>();

  /** Whether the statement's types have yet to be learnt from its result. */
  isNew({ sql, prepare }: BoundStatement): boolean {
    return prepare === true && !this.#wide.has(sql) && !this.#narrow.has(sql);
  }

  learn({ sql }: BoundStatement, result: Rows): void {
    const { statement } = result as { statement?: { types?: readonly number[] } };
    const cuts = statement?.types?.map((type) => NARROW.get(type)) ?? [];
    if (this.#wide.size >= MAX_WIDE) this.#wide.clear();
    if (cuts.some(Boolean)) this.#narrow.set(sql, cuts);
    else this.#wide.add(sql);
  }

  /** The statement as it can safely be sent. */
  safe(statement: BoundStatement): BoundStatement {
    const { sql, params } = statement;
    const cuts = this.#narrow.size > 0 ? this.#narrow.get(sql) : undefined;
    return cuts?.some((cut, at) => cut?.(params[at] ?? null)) ? { sql, params } : statement;
  }
}
