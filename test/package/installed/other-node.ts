import { join } from 'node:path';
import { fromCondaForge } from '../../support/programs.js';

/** The program of a major version of Node: the running one, the one in `NODE_20` or the like, or conda-forge's. */
export async function findNode(major: number): Promise<string> {
  const known = process.versions.node.startsWith(`${major}.`)
    ? process.execPath
    : process.env[`NODE_${major}`];
  if (known) return known;
  const folder = await fromCondaForge(`nodejs=${major}`);
  if (folder) return join(folder, 'node');
  throw new Error(`This test needs Node ${major}. Set NODE_${major} to its program, or install micromamba.`);
}
