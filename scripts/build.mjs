// Compiles each package to packages/NAME/dist, then gathers them all under dist/ as the `modelsmith` package.
// It needs only the root's node_modules, since npm installs no workspace when it builds from a git URL.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const umbrella = join(root, 'dist');

// Each is compiled against the declarations of those before it.
const PACKAGES = ['rules', 'core', 'hook', 'orm'];
const SIBLING_IMPORT = /(\bfrom |\bimport[ (])(['"])@modelsmith\/(\w+)(?:\/(\w+))?\2/g;

function compile(name) {
  const folder = join(root, 'packages', name);
  rmSync(join(folder, 'dist'), { recursive: true, force: true });
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const project = join(folder, 'tsconfig.build.json');
  const { status } = spawnSync(process.execPath, [tsc, '-p', project], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

function gather(name) {
  const folder = join(umbrella, name);
  cpSync(join(root, 'packages', name, 'dist'), folder, { recursive: true });
  for (const entry of readdirSync(folder, { recursive: true })) {
    if (!/\.(js|d\.ts)$/.test(entry)) continue;
    const file = join(folder, entry);
    const up = relative(dirname(file), umbrella).replaceAll(sep, '/');
    const toPath = (_, keyword, quote, sibling, module = 'index') =>
      `${keyword}${quote}${up}/${sibling}/${module}.js${quote}`;
    writeFileSync(file, readFileSync(file, 'utf8').replace(SIBLING_IMPORT, toPath));
  }
}

// `prepare` runs after every install as well. `npm run setup` opts out: tests and examples use the sources.
if (process.env.npm_lifecycle_event === 'prepare' && process.env.npm_config_skip_build) process.exit(0);

PACKAGES.forEach(compile);
chmodSync(join(root, 'packages/orm/dist/cli/main.js'), 0o755);
rmSync(umbrella, { recursive: true, force: true });
PACKAGES.forEach(gather);
