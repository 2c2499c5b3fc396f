import { existsSync } from 'node:fs';
import { cp, mkdir, mkdtemp, readFile, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { node, root, run, tsc } from '../../support/run.js';

const manifest = JSON.parse(await readFile(join(root, 'package.json'), 'utf8'));
const PNPM = /pnpm@\S+/.exec(manifest.scripts.setup)?.[0] ?? 'pnpm';

export const version: string = manifest.version;
export const compilers = [
  { name: 'TypeScript 7', compiler: 'typescript' },
  { name: 'TypeScript 5.9', compiler: 'typescript-5' },
];

/** Commits the working tree to a new repository and packs that, which leaves the checkout's own build alone. */
export async function release(folder: string): Promise<void> {
  const listed = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  const files = listed.split('\0').filter((file) => file !== '' && existsSync(join(root, file)));
  for (const file of files) await cp(join(root, file), join(folder, file));

  const identity = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgsign=false'];
  const git = (...args: string[]) =>
    run('git', [...identity.flatMap((setting) => ['-c', setting]), ...args], { cwd: folder });
  await git('init', '--quiet');
  await git('add', '.');
  await git('commit', '--quiet', '--message', 'Release');

  await symlink(join(root, 'node_modules'), join(folder, 'node_modules'));
  await run('npm', ['pack', '--silent'], { cwd: folder });
  await run('npm', ['run', 'pack:packages', '--silent'], { cwd: folder });
}

/** A user's project, outside the checkout. */
export class Project {
  readonly cwd: string;

  private constructor(cwd: string) {
    this.cwd = cwd;
  }

  static async install(parent: string, client: 'npm' | 'pnpm', packages: string[]): Promise<Project> {
    const project = new Project(await mkdtemp(join(parent, `${client}-`)));
    await project.write({ 'package.json': JSON.stringify({ name: 'app', private: true, type: 'module' }) });
    const options = { cwd: project.cwd };
    if (client === 'pnpm') await run('npx', ['-y', PNPM, 'add', '--prefer-offline', ...packages], options);
    else await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...packages], options);
    return project;
  }

  async write(files: Record<string, string>): Promise<void> {
    for (const [name, text] of Object.entries(files)) {
      await mkdir(join(this.cwd, name, '..'), { recursive: true });
      await writeFile(join(this.cwd, name), text);
    }
  }

  read(name: string): Promise<string> {
    return readFile(join(this.cwd, name), 'utf8');
  }

  /** Compiles these files, and no others, to `out`. */
  async compile(files: Record<string, string>, compiler: string, options: object = {}): Promise<void> {
    const compilerOptions = {
      strict: true,
      target: 'es2022',
      module: 'nodenext',
      declaration: true,
      skipLibCheck: true,
      types: ['node'],
      typeRoots: [join(root, 'node_modules/@types')],
      rootDir: '.',
      outDir: 'out',
      ...options,
    };
    const config = JSON.stringify({ compilerOptions, files: Object.keys(files) });
    await this.write({ ...files, 'tsconfig.json': config });
    await tsc([], { cwd: this.cwd }, compiler);
  }

  node(file: string, env?: Record<string, string>): Promise<string> {
    return node([file], { cwd: this.cwd, env });
  }

  modelsmith(args: string[], env?: Record<string, string>): Promise<string> {
    return run(join(this.cwd, 'node_modules/.bin/modelsmith'), args, { cwd: this.cwd, env });
  }
}
