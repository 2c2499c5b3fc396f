import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

interface Programs {
  fromCondaForge(spec: string): Promise<string | undefined>;
}

export const IS_OLD_NODE: boolean = Number.parseInt(process.versions.node, 10) < 22;

/** Runs this command again on Node 24 from conda-forge, so that all contenders have the same runtime. */
export async function rerunOnNewerNode(): Promise<number> {
  const programs: Programs = await import(new URL('../../test/support/programs.js', import.meta.url).href);
  const folder = await programs.fromCondaForge('nodejs=24');
  if (!folder) {
    console.error(
      'Kysely and MikroORM need Node 22. Use that, install micromamba, or choose others with --contenders.',
    );
    return 2;
  }
  return (
    spawnSync(join(folder, 'node'), [...process.argv.slice(1), '--no-build'], { stdio: 'inherit' }).status ??
    1
  );
}
