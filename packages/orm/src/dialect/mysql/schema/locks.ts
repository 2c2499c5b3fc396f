/** The name of one of our locks, as SQL. All databases of a server share these names, and every release must agree. */
export function lockName(purpose: 'tables' | 'migrations'): string {
  return `concat('modelsmith_${purpose}_', left(sha2(database(), 256), 32))`;
}
