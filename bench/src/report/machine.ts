import { existsSync, readFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, release, totalmem, type } from 'node:os';
import type { ContenderName } from '../contenders/roster.js';

const PACKAGES: Record<ContenderName, readonly string[]> = {
  floor: ['postgres'],
  modelsmith: ['modelsmith', 'drizzle-orm', 'zod'],
  'drizzle-prepared': ['drizzle-orm'],
  drizzle: ['drizzle-orm'],
  typeorm: ['typeorm', 'pg'],
  prisma: ['@prisma/client', 'pg'],
  sequelize: ['sequelize', 'pg'],
  mikroorm: ['@mikro-orm/postgresql'],
};

// Read from disk, since several of these packages do not export their manifest.
function withVersion(name: string): string {
  const own = new URL(`../../node_modules/${name}/package.json`, import.meta.url);
  const manifest = existsSync(own)
    ? own
    : new URL(`../../../node_modules/${name}/package.json`, import.meta.url);
  return `${name} ${JSON.parse(readFileSync(manifest, 'utf8')).version}`;
}

/** The machine and the versions that a run's figures belong to. */
export function describeMachine(serverVersion: string, contenders: readonly ContenderName[]): string {
  const memory = Math.round(totalmem() / 2 ** 30);
  const packages = new Set(contenders.flatMap((name) => PACKAGES[name]));
  return [
    `- Machine: ${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${memory} GiB, ${type()} ${release()} ${arch()}`,
    `- Node ${process.versions.node}; Postgres ${serverVersion} on loopback, with fsync off`,
    `- Packages: ${[...packages].map(withVersion).join(', ')}`,
  ].join('\n');
}
