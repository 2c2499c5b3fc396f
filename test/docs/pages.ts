import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../support/run.js';

/** A ```ts block, with the ```ts continued blocks that follow it. */
export interface Program {
  readonly page: string;
  /** The line of the page on which it starts. */
  readonly line: number;
  readonly runs: boolean;
  /** Padded with empty lines, so that an error's line number is that of the page. */
  readonly code: string;
}

const FENCED = /^( *)```(.*)\n([\s\S]*?)^\1```$/gm;

export const pages: readonly string[] = [
  'README.md',
  'examples/house-rules/README.md',
  'examples/service/README.md',
  ...['core', 'hook', 'orm', 'rules'].map((name) => `packages/${name}/README.md`),
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

function read(page: string): string {
  return readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n');
}

export function programsOf(page: string): Program[] {
  const text = read(page);
  const programs: Program[] = [];
  for (const { 2: info = '', 3: body, index } of text.matchAll(FENCED)) {
    if (!/^(ts|typescript)\b/.test(info)) continue;
    const line = text.slice(0, index).split('\n').length + 1;
    if (!['ts', 'ts continued', 'ts no-run'].includes(info)) {
      throw new Error(`${page}:${line}: mark the block ts, ts continued or ts no-run.`);
    }
    const start = info === 'ts continued' ? programs.pop() : { page, line, runs: info === 'ts', code: '' };
    if (!start) throw new Error(`${page}:${line}: there is no block to continue.`);
    const padding = '\n'.repeat(line - start.code.split('\n').length);
    programs.push({ ...start, code: start.code + padding + body });
  }
  return programs;
}

/** A name for the program's file, which says where it came from. */
export function fileOf({ page, line }: Program): string {
  return `${page.replaceAll('/', '-')}-${line}.ts`;
}

/** The targets of the page's relative links. */
export function linksOf(page: string): string[] {
  const prose = read(page).replace(FENCED, '');
  const links = prose.replace(/`[^`\n]*`/g, '').matchAll(/\]\(([^)\s]+)\)/g);
  return [...links].map(([, target = '']) => target).filter((target) => !/^[a-z]+:/.test(target));
}

/** The anchors that GitHub gives the page's headings. */
export function anchorsOf(page: string): string[] {
  const prose = read(page).replace(FENCED, '');
  return [...prose.matchAll(/^#+ (.*)/gm)].map(([, heading = '']) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}
