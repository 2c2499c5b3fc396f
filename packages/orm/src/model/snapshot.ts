// A snapshot is a primitive that stands for a stored value, so no change made in place can reach it.
import { types } from 'node:util';
import type { Codec, Encoded } from '../dialect/codec.js';

/**
 * The one snapshot that is no primitive: that of a custom value that we wrote. The database may print it in
 * another form, such as '00:05:00' for '5 minutes', and only that form is sure to be read back correctly.
 */
class Written {
  readonly #codec: Codec;
  readonly #value: unknown;
  readonly #text: string;

  constructor(codec: Codec, value: unknown) {
    this.#codec = codec;
    this.#value = value;
    this.#text = String(codec.encode(value));
  }

  matches(value: unknown): boolean {
    try {
      return value !== null && value !== undefined && this.#codec.encode(value) === this.#text;
    } catch {
      return false;
    }
  }

  /** Undefined if the value has since been changed in place, and its text cannot be read back. */
  get value(): unknown {
    if (this.matches(this.#value)) return this.#value;
    try {
      const read = this.#codec.fromText(this.#text);
      return this.matches(read) ? read : undefined;
    } catch {
      return undefined;
    }
  }

  toString(): string {
    return this.#text;
  }
}

export function toSnapshot(codec: Codec, value: unknown): unknown {
  if (value === null || value === undefined || codec.arrives === 'direct') return value;
  if (codec.isOneWay) return new Written(codec, value);
  return codec.arrives === 'date' ? (value as Date).getTime() : codec.encode(value);
}

export function fromSnapshot(codec: Codec, snapshot: unknown): unknown {
  if (snapshot === null || snapshot === undefined || codec.arrives === 'direct') return snapshot;
  if (snapshot instanceof Written) return snapshot.value;
  return codec.arrives === 'date' ? new Date(snapshot as number) : codec.fromText(snapshot as string);
}

/** Whether a value, which has not been validated, is the one that a snapshot stands for. */
export function matchesSnapshot(codec: Codec, value: unknown, snapshot: unknown): boolean {
  if (codec.arrives === 'direct' || snapshot === null || snapshot === undefined)
    return Object.is(value, snapshot);
  if (codec.arrives === 'date') return types.isDate(value) && Object.is(value.getTime(), snapshot);
  if (snapshot instanceof Written) return snapshot.matches(value);
  // The database may print the same value differently, as it does JSON, so the texts are not compared.
  return sameValue(codec, value, fromSnapshot(codec, snapshot));
}

export function sameValue(codec: Codec, a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  try {
    return codec.equals ? codec.equals(a, b) : codec.encode(a) === codec.encode(b);
  } catch {
    // A value that cannot be encoded differs from any that can. Validation says what is wrong with it.
    return false;
  }
}

/** The parameter that stores what a snapshot stands for. */
export function snapshotParam(codec: Codec, snapshot: unknown): Encoded | null {
  if (snapshot === null) return null;
  if (codec.arrives === 'direct') return codec.encode(snapshot);
  return codec.arrives === 'date' ? codec.encode(new Date(snapshot as number)) : String(snapshot);
}
