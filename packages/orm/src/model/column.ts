import type { Field } from '@modelsmith/core';
import type { Codec } from '../dialect/codec.js';

/** One field and the column that stores it. */
export class Column {
  /** The column's name in the table. */
  readonly sqlName: string;
  readonly #findCodec: (column: Column) => Codec;
  #codec: Codec | undefined;

  constructor(
    /** The field's name. */
    readonly name: string,
    readonly field: Field,
    /** Its place among the model's columns. */
    readonly index: number,
    findCodec: (column: Column) => Codec,
  ) {
    this.#findCodec = findCodec;
    this.sqlName = field.column as string;
  }

  // Found on first use, since a foreign key's type is that of a model that may be defined later.
  get codec(): Codec {
    this.#codec ??= this.#findCodec(this);
    return this.#codec;
  }

  /** Whether the database may change it in any write, so that every write reads it back. */
  get isReadBack(): boolean {
    const { generatedAs, filledByDatabase } = this.field.options;
    return generatedAs !== undefined || filledByDatabase === true;
  }

  /** Whether a sequence fills it. */
  get isSerial(): boolean {
    const { field } = this;
    return field.generated
      ? field.kind === 'id' && field.valueKind !== 'uuid'
      : Boolean(field.options.identity);
  }
}
