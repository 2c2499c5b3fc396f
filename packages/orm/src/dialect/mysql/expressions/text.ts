import { type SQL, sql } from 'drizzle-orm';
import type { Expressions, Operand, Spelling } from '../../expressions.js';
import { list } from '../../render.js';
import { lower, upper } from '../forms/letter-case.js';
import { refusal } from '../syntax/refusals.js';

/** Bytes of UTF-8 are alike only if the text is. */
function bytes({ sql: value }: Operand): SQL {
  return sql`cast(convert(${value} using utf8mb4) as binary)`;
}

/** Where JavaScript's `slice` would put an index. */
function position(value: Operand, index: Operand): SQL {
  return sql`if(${index.sql} < 0, greatest(char_length(${value.sql}) + ${index.sql}, 0), ${index.sql})`;
}

const search: Spelling = () => {
  throw refusal('search');
};

export const textOperations = {
  lower: ([value]) => lower(value.sql),
  upper: ([value]) => upper(value.sql),
  trim: ([value]) => sql`trim(${value.sql})`,
  length: ([value]) => sql`char_length(${value.sql})`,
  slice([value, start, end], { setting }) {
    const head = end ? sql`left(${value.sql}, ${position(value, end)})` : value.sql;
    return sql`substr(${head}, ${setting === 'forward' ? start.sql : position(value, start)} + 1)`;
  },
  replace: (operands) => sql`replace(${list(operands.map((operand) => operand.sql))})`,
  concat: (operands) => sql`concat_ws('', ${list(operands.map((operand) => operand.sql))})`,
  includes: ([value, part]) => sql`(locate(${bytes(part)}, ${bytes(value)}) > 0)`,
  startsWith: ([value, part]) => sql`(locate(${bytes(part)}, ${bytes(value)}) = 1)`,
  endsWith: ([value, part]) => sql`(locate(reverse(${bytes(part)}), reverse(${bytes(value)})) = 1)`,
  search,
  relevance: search,
} satisfies Partial<Expressions['operations']>;
