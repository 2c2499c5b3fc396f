// MySQL's INSERT returns no rows. What a caller wants back is therefore known beforehand, or counted from the first
// generated id, or else read by key in the same transaction.
import { randomUUID } from 'node:crypto';
import { is, SQL, sql } from 'drizzle-orm';
import { encodeValue } from '../../codec.js';
import type { Executor } from '../../executor.js';
import { inlineFragment, render, tableName } from '../../render.js';
import { cell, columnNames } from '../../write-clauses.js';
import type { Cells, Insert, TableColumn } from '../../writes.js';
import { printed } from '../forms/forms.js';
import { grammar } from '../grammar/index.js';
import { INSERT_WITH_IDS } from '../session/connect.js';
import type { MysqlRows } from '../session/results.js';
import { refusal } from '../syntax/refusals.js';
import { literal } from '../values/literal.js';
import { asJson, type Find, outputsOf, planLookup, sentRows, storable } from './sent-rows.js';
import { sender } from './statements.js';

type Supply = (executor: Executor, count: number) => Cells | Promise<Cells>;

/** How to make a column's default here, where that spares reading it back or is needed to find the row. */
function supplyOf(column: TableColumn, isKey: boolean): Supply | undefined {
  const { field, codec, isSerial } = column;
  if (field.generated && field.kind === 'version') return (_, count) => new Array(count).fill(1);
  if (field.generated && !isSerial) return (_, count) => Array.from({ length: count }, () => randomUUID());
  const { serverDefault } = field.options;
  if (!isKey || serverDefault === undefined) return undefined;
  if (!is(serverDefault, SQL)) return (_, count) => new Array(count).fill(encodeValue(codec, serverDefault));
  const value = printed(sql.raw(`(${inlineFragment(serverDefault, literal)})`), column);
  const select = sender(sql`select ${value} from ${sentRows([column]).from}`);
  return async (executor, count) =>
    (await select(executor, [asJson(new Array(count).fill([]))])).flat() as Cells;
}

/** The rows of one kind of INSERT: how they are completed, written, and given back. */
export class NewRows {
  /** Those that the caller sends, then those that are supplied here. */
  readonly columns: readonly TableColumn[];
  /** The column that the server numbers, if these rows leave it out. */
  readonly serial: TableColumn | undefined;
  /** Whether `returned` has to ask the server. */
  readonly needsReading: boolean;
  readonly head: string;
  /** The placeholders of one row. */
  readonly cells: readonly string[];
  readonly #insert: Insert;
  readonly #supplies: readonly Supply[];
  #find: Find | undefined;

  constructor(insert: Insert) {
    const { table, columns, returning, onConflict } = insert;
    const omitted = table.columns.filter((column) => !columns.includes(column));
    const supplied = omitted.flatMap((column) => {
      const supply = supplyOf(column, table.key.includes(column));
      return supply ? [{ column, supply }] : [];
    });
    this.#insert = insert;
    this.#supplies = supplied.map(({ supply }) => supply);
    this.columns = [...columns, ...supplied.map(({ column }) => column)];
    this.serial = omitted.find(({ isSerial }) => isSerial);
    // With conflicts every column is asked for, and not only those that the server may have changed.
    const isKnown = (column: TableColumn): boolean =>
      columns.includes(column)
        ? onConflict !== undefined && isStoredAsSent(column)
        : this.#all.includes(column);
    this.needsReading = !returning.every(isKnown);
    const verb = columns.some(({ isSerial }) => isSerial) ? INSERT_WITH_IDS : 'insert';
    this.head = render(
      sql`${sql.raw(verb)} into ${tableName(table)} (${columnNames(this.columns)}) values `,
      grammar,
    ).sql;
    this.cells = this.columns.map((column) => render(storable(cell(0), column), grammar).sql);
  }

  get #all(): readonly TableColumn[] {
    return this.serial ? [...this.columns, this.serial] : this.columns;
  }

  valuesSql(count: number): string {
    const row = `(${this.cells.join(', ')})`;
    return `${this.head}${row}${`, ${row}`.repeat(count - 1)}`;
  }

  complete(executor: Executor, rows: readonly Cells[]): readonly Cells[] | Promise<readonly Cells[]> {
    if (this.#supplies.length === 0) return rows;
    return Promise.all(this.#supplies.map((supply) => supply(executor, rows.length))).then((supplied) =>
      rows.map((row, at) => [...row, ...supplied.map((values) => values[at] ?? null)]),
    );
  }

  /** The `returning` columns of rows that one statement has just stored. Their ids follow each other. */
  returned(
    executor: Executor,
    rows: readonly Cells[],
    result: MysqlRows,
  ): unknown[][] | Promise<unknown[][]> {
    const { table, returning } = this.#insert;
    const wanted = this.needsReading ? table.key : returning;
    const places = wanted.map((column) => this.#all.indexOf(column));
    if (this.needsReading && (wanted.length === 0 || places.includes(-1)))
      throw refusal('readBackWithoutKey');
    const numbered = this.columns.length;
    const known = rows.map((row, at) =>
      places.map((place) => (place === numbered ? idOf(result, at) : (row[place] ?? null))),
    );
    if (!this.needsReading) return known;
    this.#find ??= planLookup({ table, by: table.key, outputs: outputsOf(table, returning) });
    return this.#find(executor, known).then((found) => found.filter((row) => row !== undefined));
  }
}

function idOf({ insertId, server }: MysqlRows, at: number): number | string {
  const id = Number(insertId) + at * server.idStep;
  return Number.isSafeInteger(id) ? id : String(BigInt(insertId) + BigInt(at * server.idStep));
}

function isStoredAsSent({ field: { options, valueKind } }: TableColumn): boolean {
  return !options.filledByDatabase && options.sqlType === undefined && valueKind !== 'decimal';
}
