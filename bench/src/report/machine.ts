import { existsSync, readFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, release, totalmem, type } from 'node:os';
import { CONTENDERS, type ContenderName } from '../contenders/roster.js';
import type { Tables } from '../data/tables.js';

// Read from disk, since several of these packages do not export their manifest.
function withVersion(name: string): string {
  const own = new URL(`../../node_modules/${name}/package.json`, import.meta.url);
  const manifest = existsSync(own)
    ? own
    : new URL(`../../../node_modules/${name}/package.json`, import.meta.url);
  return `${name} ${JSON.parse(readFileSync(manifest, 'utf8')).version}`;
}

/** The machine and the versions that a run's figures belong to. */
export async function describeMachine(tables: Tables, contenders: readonly ContenderName[]): Promise<string> {
  const database = await tables.describe();
  const memory = Math.round(totalmem() / 2 ** 30);
  const packages = new Set([
    ...database.packages,
    ...contenders.flatMap((name) => CONTENDERS[name].packages),
  ]);
  return [
    `- Machine: ${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${memory} GiB, ${type()} ${release()} ${arch()}`,
    `- Node ${process.versions.node}; ${database.server}`,
    `- Packages: ${[...packages].map(withVersion).join(', ')}`,
  ].join('\n');
}
