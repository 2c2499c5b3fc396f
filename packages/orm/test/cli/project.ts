import { type ChildProcess, execFile, fork } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, jest } from '@jest/globals';
import { build, stop } from 'esbuild';

// Tests that run together share one queue of commands, so each takes about as long as all of them.
jest.setTimeout(180_000);

export const repository = fileURLToPath(new URL('../../../..', import.meta.url));

// Inside the repository, so that tsx and PGlite resolve.
mkdirSync(join(repository, '.tmp'), { recursive: true });
const root = mkdtempSync(join(repository, '.tmp/cli-'));
const installed = join(root, 'node_modules/modelsmith');

// Bundles start several times faster than the sources. Being two, they are also two copies of the package,
// as a global command and a project's own dependency are.
beforeAll(async () => {
  const options = {
    absWorkingDir: repository,
    outdir: installed,
    tsconfig: 'tsconfig.json',
    platform: 'node',
    format: 'esm',
  } as const;
  await build({ ...options, entryPoints: { 'cli/main': 'packages/orm/src/cli/main.ts' } });
  await build({
    ...options,
    entryPoints: { index: 'packages/orm/src/index.ts', 'cli/run': 'packages/orm/src/cli/run.ts' },
    bundle: true,
    minifyWhitespace: true,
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
afterAll(() => {
  resident?.kill();
  rmSync(root, { recursive: true, force: true });
});

let resident: ChildProcess | undefined;
let queue: Promise<unknown> = Promise.resolve();

/** Has the file's one process for commands run this one, after those before it. */
function runInResident(message: { words: string[]; cwd: string; env: object }): Promise<Outcome> {
  const send = (done: (outcome: Outcome) => void, fail: (error: Error) => void): void => {
    const command = pathToFileURL(join(installed, 'cli/run.js')).href;
    resident ??= fork(fileURLToPath(new URL('resident-command.js', import.meta.url)), [command], {
      execArgv: [],
    });
    resident
      .removeAllListeners('exit')
      .once('message', done)
      .once('exit', (code) => {
        resident = undefined;
        fail(new Error(`'${message.words.join(' ')}' ended the process, with the code ${code}.`));
      });
    resident.send(message);
  };
  const outcome = queue.then(() => new Promise(send));
  queue = outcome.catch(() => {});
  return outcome;
}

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
    return runInResident({
      words,
      cwd: this.dir,
      env: { ...process.env, DATABASE_URL: this.#url, ...variables },
    });
  }

  /** Runs it in a process of its own: to race others, to load more than `models.ts`, or for `check`, which sets a global. */
  spawn(line: string): Promise<Outcome> {
    return this.node([join(installed, 'cli/main.js'), ...line.split(' ')]);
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

  node(args: readonly string[], url = this.#url): Promise<Outcome> {
    return this.#execute(process.execPath, args, { DATABASE_URL: url });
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
