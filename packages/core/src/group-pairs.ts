/** Gives each key of a form once: `tag=a&tag=b&page=2` becomes `[['tag', ['a', 'b']], ['page', '2']]`. */
export function groupPairs(pairs: Iterable<readonly [string, unknown]>): [string, unknown][] {
  const grouped = new Map<string, unknown[]>();
  for (const [key, value] of pairs) {
    const values = grouped.get(key);
    if (values) values.push(value);
    else grouped.set(key, [value]);
  }
  return [...grouped].map(([key, values]) => [key, values.length === 1 ? values[0] : values]);
}
