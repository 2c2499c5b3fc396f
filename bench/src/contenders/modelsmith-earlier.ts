import type { Contender } from './contender.js';

/** Modelsmith as it was at the commit that `--against` names, which `run.mjs` has built. */
export async function connect(url: string): Promise<Contender> {
  const earlier: typeof import('./modelsmith.js') = await import(
    new URL('../../../.tmp/earlier/contenders/modelsmith.js', import.meta.url).href
  );
  return earlier.connect(url);
}
