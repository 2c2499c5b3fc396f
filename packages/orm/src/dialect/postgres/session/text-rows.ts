import { ARRAY_ELEMENT_SQL, type Decoder, decodeArray, decodeRows, decoders } from '../values/wire-types.js';
import type { PostgresSession, TextResult } from './text-session.js';

interface ArrayType {
  readonly element: number;
  readonly delimiter: string;
}

/** A result whose columns say whether they are arrays. */
export interface DescribedResult extends TextResult {
  readonly columns: readonly Column[];
}

export interface Column {
  readonly name: string;
  readonly type: number;
  readonly array?: ArrayType | undefined;
}

/** Learns from the catalog which types are arrays, since users can add their own at any time. */
export class ArrayTypes {
  readonly #known = new Map<number, ArrayType | undefined>();

  async describe(result: TextResult, session: PostgresSession): Promise<DescribedResult> {
    const columns: Column[] = [];
    for (const [index, { name, type }] of result.columns.entries()) {
      if (!this.#known.has(type) && !decoders.has(type) && looksLikeArray(result, index)) {
        const [row] = (await session.raw(ARRAY_ELEMENT_SQL, [type])).rows;
        this.#known.set(type, row && { element: Number(row[0]), delimiter: row[1] ?? ',' });
      }
      columns.push({ name, type, array: this.#known.get(type) });
    }
    return { ...result, columns };
  }
}

function looksLikeArray({ rows }: TextResult, index: number): boolean {
  return rows.find((row) => row[index] !== null)?.[index]?.endsWith('}') ?? false;
}

/** Decodes a column as `decoderOf` does its type, or an array's elements as it does theirs. */
export function columnDecoder(
  { type, array }: Column,
  decoderOf: (type: number) => Decoder | undefined = (scalar) => decoders.get(scalar),
): Decoder | undefined {
  if (!array) return decoderOf(type);
  const decodeElement = decoderOf(array.element);
  return (text) => decodeArray(text, decodeElement, array.delimiter);
}

/** Rows as plain objects, keyed by column name. */
export function objectRows(result: DescribedResult): Record<string, unknown>[] {
  const { columns } = result;
  const decode = columns.map((column) => columnDecoder(column));
  // Unlike assignment, fromEntries treats a column named __proto__ like any other.
  return decodeRows(result.rows, decode).map((row) =>
    Object.fromEntries(columns.map(({ name }, index) => [name, row[index]])),
  );
}
