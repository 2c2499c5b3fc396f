import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, jest } from '@jest/globals';
import { build, stop } from 'esbuild';

// Tests that run together share the cores, so each takes about as long as all of them.
jest.setTimeout(180_000);

export const repository = fileURLToPath(new URL('../../../..', import.meta.url));

// Inside the repository, so that tsx and PGlite resolve.
mkdirSync(join(repository, '.tmp'), { recursive: true });
const root = mkdtempSync(join(repository, '.tmp/cli-'));
const installed = join(root, 'node_modules/modelsmith');

// Bundles start several times faster than the sources. Being two, they are also two copies of the package,
// as a global command and a project's own dependency are.
beforeAll(async () => {
  await build({
    absWorkingDir: repository,
    entryPoints: { index: 'packages/orm/src/index.ts', 'cli/main': 'packages/orm/src/cli/main.ts' },
    outdir: installed,
    tsconfig: 'tsconfig.json',
    bundle: true,
    minifyWhitespace: true,
    platform: 'node',
    format: 'esm',
    external: ['tsx', '@electric-sql/pglite'],
  });
  await stop();
  // tsx rewrites every file that holds a dynamic import, which is slow for a bundle. So that moves to a small one.
  const bundle = readFileSync(join(installed, 'index.js'), 'utf8').replace(/\bimport\(/g, 'importLater(');
  writeFileSync(join(installed, 'index.js'), `import { importLater } from './later.js';\n${bundle}`);
  writeFileSync(join(installed, 'later.js'), 'export const importLater = (name) => import(name);');
  const manifest = { name: 'modelsmith', version: '1.2.3', type: 'module', exports: './index.js' };
  writeFileSync(join(installed, 'package.json'), JSON.stringify(manifest));
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

export interface Outcome {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** A user's project, with `modelsmith` installed. */
export class Project {
  readonly dir = mkdtempSync(join(root, 'project-'));
  readonly #url: string;

  constructor(url = 'pglite:memory', type: 'module' | 'commonjs' = 'module') {
    this.#url = url;
    this.write('package.json', JSON.stringify({ type }));
    this.write('tsconfig.json', '{}');
  }

  write(file: string, text: string): this {
    mkdirSync(dirname(join(this.dir, file)), { recursive: true });
    writeFileSync(join(this.dir, file), text);
    return this;
  }

  /** Writes `models.ts`, with the imports and `db` above `source`. */
  models(source: string): this {
    const head =
      "import { check, createDatabase, defineModel, field, index, sql, unique } from 'modelsmith';\n" +
      'export const db = createDatabase(process.env.DATABASE_URL);\n';
    return this.write('models.ts', head + source);
  }

  copy(from: string | URL, to = '.'): this {
    cpSync(from, join(this.dir, to), { recursive: true });
    return this;
  }

  read(file: string): string {
    return readFileSync(join(this.dir, file), 'utf8');
  }

  list(folder: string): string[] {
    return readdirSync(join(this.dir, folder));
  }

  /** Runs the command line, given as its words or with spaces between them. */
  run(line: string | string[], variables: Record<string, string> = {}): Promise<Outcome> {
    const words = typeof line === 'string' ? line.split(' ').filter(Boolean) : line;
    return this.node([join(installed, 'cli/main.js'), ...words], this.#url, variables);
  }

  /** Runs the command line on a terminal, which util-linux's `script` provides. All its output is in `stdout`. */
  runOnTerminal(line: string, onOutput: (text: string) => void): Promise<Outcome> {
    const command = `'${process.execPath}' '${join(installed, 'cli/main.js')}' ${line}`;
    return this.#execute('script', ['-qefc', command, '/dev/null'], { DATABASE_URL: this.#url }, onOutput);
  }

  /** Runs a TypeScript file. */
  script(file: string, url = this.#url): Promise<Outcome> {
    return this.node(['--import', 'tsx', file], url);
  }

  node(args: readonly string[], url = this.#url, variables: Record<string, string> = {}): Promise<Outcome> {
    return this.#execute(process.execPath, args, { DATABASE_URL: url, ...variables });
  }

  #execute(
    program: string,
    args: readonly string[],
    variables: Record<string, string>,
    onOutput: (text: string) => void = () => {},
  ): Promise<Outcome> {
    const options = { cwd: this.dir, env: { ...process.env, ...variables }, maxBuffer: Infinity };
    return new Promise((done) => {
      execFile(program, args, options, (error, stdout, stderr) =>
        done({ code: error ? Number(error.code) : 0, stdout, stderr }),
      ).stdout?.on('data', onOutput);
    });
  }
}

/** For `toMatchObject`: it shows what went wrong, where comparing the code alone would not. */
export const SUCCESS = { code: 0, stderr: '' };
