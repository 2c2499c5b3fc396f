// Installs and compiles what the benchmark needs, then starts it. JavaScript, as it runs before any compiler is there.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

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

// Inside that checkout, our contender's imports of 'modelsmith' mean the checkout's own package.
function installEarlier(revision) {
  const earlier = join(root, '.tmp/earlier');
  rmSync(earlier, { recursive: true, force: true });
  run('git', ['clone', '--quiet', '--shared', '--no-checkout', root, earlier]);
  run('git', ['checkout', '--quiet', '--detach', revision], { cwd: earlier });
  npm(['run', 'setup'], earlier);
  npm(['run', 'build'], earlier);
  cpSync(join(bench, 'dist/contenders'), join(earlier, 'contenders'), { recursive: true });
}

if (!process.argv.includes('--no-build') || !existsSync(join(bench, 'dist/main.js'))) {
  npm(['run', 'setup'], root);
  installPeers();
  installModelsmith();
  compile();
  const { against } = parseArgs({ strict: false, options: { against: { type: 'string' } } }).values;
  if (typeof against === 'string') installEarlier(against);
}
await import('./dist/main.js');
