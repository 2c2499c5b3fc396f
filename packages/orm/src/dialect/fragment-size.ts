import { is, isSQLWrapper, Param, SQL } from 'drizzle-orm';

export const MAX_PARAMETERS = 65_533;
export const TOO_MANY_PARAMETERS = `A statement takes at most ${MAX_PARAMETERS} parameters. Pass a list as one value, as the lookup in does.`;
const MAX_DEPTH = 1000;

/** Why a fragment is too large, if it is. Ask before drizzle writes it, which would overflow the stack. */
export function fragmentSizeFault(fragment: SQL): string | undefined {
  let values = 0;
  const pending: [chunks: readonly unknown[], depth: number][] = [[fragment.queryChunks, 1]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [chunks, depth] = next;
    if (depth > MAX_DEPTH) {
      return `Fragments can be nested at most ${MAX_DEPTH} deep. Join a list of them with sql.join().`;
    }
    for (const chunk of chunks) {
      if (Array.isArray(chunk)) pending.push([chunk, depth + 1]);
      else if (typeof chunk !== 'object' || !isSQLWrapper(chunk) || chunk instanceof Param) values++;
      else if (is(chunk, SQL)) pending.push([chunk.queryChunks, depth + 1]);
      if (values > MAX_PARAMETERS) return TOO_MANY_PARAMETERS;
    }
  }
  return undefined;
}
