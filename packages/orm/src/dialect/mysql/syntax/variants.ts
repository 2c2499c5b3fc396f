// One URL scheme may reach either server, and SQL is written before any connection is made. So where the two
// differ, a statement holds both spellings, in comments that only one of them runs:
//
//   collate /*!80000 utf8mb4_0900_bin*/ /*M! utf8mb4_nopad_bin*/

/** Neither text may hold a parameter, since the other server would then count one too few. */
export function either({ mysql, mariadb }: { readonly mysql?: string; readonly mariadb?: string }): string {
  return [mysql && `/*!80000 ${mysql}*/`, mariadb && `/*M! ${mariadb}*/`].filter(Boolean).join(' ');
}

/** The collations under which text equals only itself, and sorts by code point. */
export const EXACT_COLLATIONS = { mysql: 'utf8mb4_0900_bin', mariadb: 'utf8mb4_nopad_bin' } as const;

export const EXACT_COLLATION: string = either(EXACT_COLLATIONS);

/** A word that only MariaDB reads, and rejects. Its error then becomes the refusal. */
export const NO_SKIP_LOCKED_JOIN = 'no_skip_locked_with_a_join';
