// Installs and compiles what the benchmark needs, then starts it. JavaScript, as it runs before any compiler is there.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const bench = fileURLToPath(new URL('.', import.meta.url));
const root = join(bench, '..');

// Standard output is kept for the report.
function run(command, args, options) {
  const { status, error } = spawnSync(command, args, { cwd: bench, stdio: ['ignore', 2, 2], ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

function npm(args, cwd) {
  run('npm', args, { cwd, shell: process.platform === 'win32' });
}

function installPeers() {
  const stamp = join(bench, 'node_modules/.installed');
  const wanted = ['package.json', 'schema.prisma']
    .map((name) => readFileSync(join(bench, name), 'utf8'))
    .join('');
  const generated = existsSync(join(bench, 'src/generated'));
  if (generated && existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  npm(['install'], bench);
  // Prisma downloads its schema engine unless it is pointed at a file. Generating a client never runs it.
  const env = { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
  run(process.execPath, ['node_modules/prisma/build/index.js', 'generate', '--no-hints'], { env });
  writeFileSync(stamp, wanted);
}

// A copy, as a user's install would be, which a build during the run cannot disturb.
function installModelsmith() {
  npm(['run', 'build'], root);
  const installed = join(bench, 'node_modules/modelsmith');
  rmSync(installed, { recursive: true, force: true });
  for (const name of ['package.json', 'dist'])
    cpSync(join(root, name), join(installed, name), { recursive: true });
}

function compile() {
  rmSync(join(bench, 'dist'), { recursive: true, force: true });
  run(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', 'tsconfig.json']);
}

if (!process.argv.includes('--no-build') || !existsSync(join(bench, 'dist/main.js'))) {
  npm(['run', 'setup'], root);
  installPeers();
  installModelsmith();
  compile();
}
await import('./dist/main.js');
