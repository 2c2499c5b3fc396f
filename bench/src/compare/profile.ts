import { mkdir, writeFile } from 'node:fs/promises';
import type { Profiler } from 'node:inspector';
import { fileURLToPath } from 'node:url';
import type { ContenderName } from '../contenders/roster.js';
import type { Tables } from '../data/tables.js';
import type { Options } from '../options.js';
import { markdownTable } from '../report/markdown.js';
import { startPlayer, takeTurn } from './turn.js';

const FOLDER = new URL('../../profiles/', import.meta.url);
const FUNCTIONS_SHOWN = 15;

function busiestFunctions({ nodes }: Profiler.Profile): string {
  const hits = new Map<string, number>();
  let total = 0;
  for (const { callFrame, hitCount = 0 } of nodes) {
    const { functionName, url, lineNumber } = callFrame;
    if (functionName === '(idle)') continue;
    const place = url && ` ${url.replace(/.*\/(node_modules|bench)\//, '')}:${lineNumber + 1}`;
    const label = `${functionName || '(anonymous)'}${place}`;
    hits.set(label, (hits.get(label) ?? 0) + hitCount);
    total += hitCount;
  }
  const busiest = [...hits].sort(([, a], [, b]) => b - a).slice(0, FUNCTIONS_SHOWN);
  return markdownTable(
    ['Function', 'Own share of busy time'],
    busiest.map(([label, count]) => [label, `${((100 * count) / total).toFixed(1)}%`]),
  );
}

/** Writes a CPU profile of each workload, as long as all its rounds together, and lists the busiest functions. */
export async function profile(
  name: ContenderName,
  url: string,
  tables: Tables,
  options: Options,
): Promise<string> {
  await mkdir(FOLDER, { recursive: true });
  const player = await startPlayer(name, url, options.database);
  const sections: string[] = [];
  try {
    for (const workload of options.workloads) await takeTurn(player, workload, options.warmUp, tables);
    for (const workload of options.workloads) {
      await player.call('startProfile');
      await takeTurn(player, workload, options.turn * options.rounds, tables);
      const recorded = await player.call('stopProfile');
      const file = new URL(`${name}-${workload}.cpuprofile`, FOLDER);
      await writeFile(file, JSON.stringify(recorded));
      sections.push(fileURLToPath(file), busiestFunctions(recorded));
    }
    await player.call('close');
    return sections.join('\n\n');
  } finally {
    await player.stop();
  }
}
