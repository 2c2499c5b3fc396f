import type { Codec } from '../dialect/codec.js';
import type { Mapping } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';

/** Where in a row one instance is, and what was loaded with it. */
export interface Layout {
  readonly mapping: Mapping;
  /** For each of the model's columns, its place in the row, or -1 if it was not selected. */
  readonly slots: readonly number[];
  /** The link row, if the instance was reached through a many-to-many. */
  readonly link: Layout | undefined;
  /** To-one relations, which are in the same row. */
  readonly joins: readonly { readonly relation: Relation; readonly layout: Layout }[];
  /** To-many relations, each of which is one JSON value that holds rows of its own. */
  readonly lists: readonly {
    readonly relation: Relation;
    readonly index: number;
    readonly layout: Layout;
    /** For each place in a child's row its codec, or none where it holds a further list. */
    readonly codecs: readonly (Codec | undefined)[];
  }[];
  readonly annotations: readonly { readonly name: string; readonly index: number; readonly codec: Codec }[];
}
