import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout. */
export const root = fileURLToPath(new URL('../..', import.meta.url));

interface Options {
  readonly cwd?: string;
  readonly env?: Record<string, string>;
  /** Milliseconds after which the program is ended. */
  readonly timeout?: number;
}

/** Gives a program's standard output, or rejects with all that it printed. It never sees our DATABASE_URL. */
export function run(
  program: string,
  args: readonly string[],
  { cwd = root, env, timeout = 600_000 }: Options = {},
): Promise<string> {
  const options = { cwd, env: { ...process.env, DATABASE_URL: undefined, ...env }, timeout };
  return new Promise((resolve, reject) => {
    execFile(program, args, options, (error, stdout) =>
      error
        ? reject(new Error(`${error.killed ? 'It did not end in time. ' : ''}${error.message}\n${stdout}`))
        : resolve(stdout),
    );
  });
}

export function node(args: readonly string[], options?: Options): Promise<string> {
  return run(process.execPath, args, options);
}

/** Runs a TypeScript file, in which `modelsmith` means the sources. */
export function tsx(args: readonly string[], options?: Options): Promise<string> {
  return node(['--import', 'tsx', ...args], options);
}

export function tsc(args: readonly string[], options?: Options, compiler = 'typescript'): Promise<string> {
  return node([join(root, 'node_modules', compiler, 'bin/tsc'), '--pretty', 'false', ...args], options);
}
