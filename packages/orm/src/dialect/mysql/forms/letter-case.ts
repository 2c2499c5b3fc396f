import { type SQL, sql } from 'drizzle-orm';
import { EXACT_COLLATION, either } from '../syntax/variants.js';

/** The collations that know the most letters. */
const CASE_COLLATION = either({ mysql: 'utf8mb4_0900_as_cs', mariadb: 'utf8mb4_uca1400_as_cs' });

/** The letters whose other case takes more bytes. MySQL changes case in place, and would cut the text there. */
const GROWING = { lower: 'ȺȾ', upper: 'ȿɀɐɑɒɜɡɥɦɪɫɬɱɽʂʇʝʞ' } as const;

function changeCase(name: 'lower' | 'upper', value: SQL): SQL {
  const letters = [...GROWING[name]];
  const other = (letter: string): string => (name === 'lower' ? letter.toLowerCase() : letter.toUpperCase());
  const opening = either({ mysql: 'replace('.repeat(letters.length) });
  const closing = either({ mysql: letters.map((letter) => `, '${letter}', '${other(letter)}')`).join('') });
  const safe = sql`${sql.raw(opening)} convert(${value} using utf8mb4) ${sql.raw(closing)}`;
  return sql`(${sql.raw(name)}(${safe} collate ${sql.raw(CASE_COLLATION)}) collate ${sql.raw(EXACT_COLLATION)})`;
}

export function lower(value: SQL): SQL {
  return changeCase('lower', value);
}

export function upper(value: SQL): SQL {
  return changeCase('upper', value);
}
