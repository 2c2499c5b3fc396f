// The builders of expressions, which are plain functions at run time and get their types here.
import * as builders from '../query/functions.js';

export const {
  value,
  when,
  typed,
  collect,
  outer,
  exists,
  rowNumber,
  rank,
  denseRank,
  lag,
  lead,
  descendantsOf,
  ancestorsOf,
} = builders;
