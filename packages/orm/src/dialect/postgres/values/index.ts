import { type Codec, direct, readWholeNumber, same } from '../../codec.js';
import { likePattern, type Values } from '../../values.js';
import { arrayText, BIG_INTEGER, codecOf, FLOAT } from './codecs.js';
import { literal } from './literal.js';

/** For counts and for sums of integers, which Postgres widens to 64 bits. */
const WHOLE: Codec = { sqlType: 'bigint', arrives: 'text', encode: same, fromText: readWholeNumber };

export const values: Values = {
  codecOf,
  computed: {
    whole: WHOLE,
    fraction: { sqlType: 'numeric', arrives: 'text', encode: String, fromText: Number },
    bigInteger: BIG_INTEGER,
    decimal: direct('numeric'),
    float: FLOAT,
  },
  // What is compared with a raw fragment has not been encoded, so the driver does that.
  list: (items, { field }) => (field ? arrayText(items) : items),
  pattern: likePattern,
  nestedRows: (selected) => same(selected ?? []),
  fromPrinted: (text) => text,
  literal,
  randomUuid: 'gen_random_uuid()',
};
