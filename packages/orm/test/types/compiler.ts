import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../../../../', import.meta.url));

const compilers = { '7': 'typescript', '5.9': 'typescript-5' };
export type Version = keyof typeof compilers;
export const versions: readonly Version[] = ['7', '5.9'];

export const compilerFolder = (version: Version) => join(root, 'node_modules', compilers[version]);

/** File contents by name. */
export type Files = Record<string, string>;

/** The models that doc comments and questions to an editor speak of. */
export const library = {
  'library.ts': await readFile(new URL('fixtures/library.ts', import.meta.url), 'utf8'),
};

export interface Diagnostic {
  readonly file: string;
  readonly line: number;
  readonly text: string;
}

export interface Compiled {
  readonly diagnostics: readonly Diagnostic[];
  readonly declarations: Files;
  readonly instantiations: number;
}

/** Resolves to what the compiler printed, with or without errors in the program. */
function tsc(version: Version, cwd: string, args: readonly string[]): Promise<string> {
  const program = join(compilerFolder(version), 'bin/tsc');
  const options = { cwd, maxBuffer: 2 ** 28 };
  return new Promise((resolve, reject) => {
    execFile(process.execPath, [program, '--pretty', 'false', ...args], options, (error, output) =>
      error && !output.includes('error TS') ? reject(error) : resolve(output),
    );
  });
}

export async function readFiles(folder: string): Promise<Files> {
  const names = (await readdir(folder, { recursive: true })).filter((name) => name.endsWith('.ts'));
  const read = async (name: string) => [name, await readFile(join(folder, name), 'utf8')] as const;
  return Object.fromEntries(await Promise.all(names.map(read)));
}

export async function writeFiles(folder: string, files: Files): Promise<void> {
  await mkdir(folder, { recursive: true });
  await Promise.all(Object.entries(files).map(([name, text]) => writeFile(join(folder, name), text)));
}

/**
 * Makes a project in which `modelsmith` is installed as declaration files behind an `exports` map, so that a
 * type which the entry points do not export cannot be named. It lies in the checkout to find zod and drizzle.
 */
export async function createProject(): Promise<string> {
  await mkdir(join(root, '.tmp'), { recursive: true });
  const project = await mkdtemp(join(root, '.tmp/types-'));
  const installed = join(project, 'node_modules/modelsmith');
  const entry = (name: string) => ({ types: `./${name}/src/index.d.ts` });
  const exports = { '.': entry('orm'), './core': entry('core'), './rules': entry('rules') };
  const compilerOptions = {
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: join(root, 'packages'),
    outDir: installed,
  };
  const files = ['rules', 'core', 'orm'].map((name) => join(root, 'packages', name, 'src/index.ts'));
  await writeFiles(installed, {
    'package.json': JSON.stringify({ name: 'modelsmith', type: 'module', exports }),
  });
  await writeFiles(project, {
    'package.json': JSON.stringify({ type: 'module' }),
    'build.json': JSON.stringify({
      extends: join(root, 'tsconfig.json'),
      compilerOptions,
      files,
      include: [],
    }),
  });
  const output = await tsc('7', project, ['-p', 'build.json']);
  if (output !== '') throw new Error(output);
  const built = Object.entries(await readFiles(installed));
  await writeFiles(
    installed,
    Object.fromEntries(
      built.map(([name, text]) => [name, text.replace(/(['"])@modelsmith\//g, '$1modelsmith/')]),
    ),
  );
  return project;
}

function parseDiagnostics(output: string): Diagnostic[] {
  return output
    .split(/\n(?=\S)/)
    .filter((text) => text.includes('error TS'))
    .map((text) => {
      const [, file = '', line = '0'] = /^(.+?)\((\d+),\d+\): /.exec(text) ?? [];
      return { file, line: Number(line), text };
    });
}

/** Compiles these files as a user's strict package that emits declarations. */
export async function compile(
  project: string,
  version: Version,
  files: Files,
  options: object = {},
): Promise<Compiled> {
  const folder = await mkdtemp(join(project, 'program-'));
  const compilerOptions = {
    declaration: true,
    emitDeclarationOnly: true,
    outDir: 'out',
    types: ['node'],
    ...options,
  };
  const config = { extends: join(root, 'tsconfig.base.json'), compilerOptions, files: Object.keys(files) };
  await writeFiles(folder, { ...files, 'tsconfig.json': JSON.stringify(config) });
  await mkdir(join(folder, 'out'));
  // Parallel checkers would each count the instantiations that they share.
  const output = await tsc(version, folder, [
    '--extendedDiagnostics',
    ...(version === '7' ? ['--singleThreaded'] : []),
  ]);
  return {
    diagnostics: parseDiagnostics(output),
    declarations: await readFiles(join(folder, 'out')),
    instantiations: Number(/^Instantiations:\s+(\d+)/m.exec(output)?.[1]),
  };
}

export function linesWithAny({ declarations }: Compiled): string[] {
  const lines = Object.values(declarations).flatMap((text) => text.split('\n'));
  return lines.filter((line) => /\bany\b/.test(line) && !/^\s*\/?\*/.test(line));
}
