import type { Field } from '@modelsmith/core';
import { type Codec, codecOf } from '../dialect/postgres/values/codecs.js';

/** One field and the column that stores it. */
export class Column {
  /** The column's name in the table. */
  readonly sqlName: string;
  #codec: Codec | undefined;

  constructor(
    /** The field's name. */
    readonly name: string,
    readonly field: Field,
    /** Its place among the model's columns. */
    readonly index: number,
  ) {
    this.sqlName = field.column as string;
  }

  // Found on first use, since a foreign key's type is that of a model that may be defined later.
  get codec(): Codec {
    this.#codec ??= codecOf(this.field);
    return this.#codec;
  }

  /** Whether a sequence fills it. */
  get isSerial(): boolean {
    return this.field.generated && this.field.kind === 'id' && this.field.valueKind !== 'uuid';
  }
}
