import { relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A line of the user's code. */
export interface SourceLine {
  readonly file: string;
  readonly line: number;
}

const ORM = resolve(fileURLToPath(import.meta.url), '../..');
/** The other packages lie beside this one, in every layout. */
const SIBLINGS = ['core', 'rules', 'hook'].map((name) => ORM.replace(/orm(?=([\\/](src|dist))?$)/, name));

/** The innermost line of the user's own code in an error's stack. */
export function placeOf(error: unknown): SourceLine | undefined {
  return framesOf(error).find(
    ({ file }) => !isUnder(file, [ORM, ...SIBLINGS]) && !file.includes('node_modules'),
  );
}

/** As an editor or a CI service takes it: from the working directory, with forward slashes. */
export function shortName(file: string): string {
  return relative('.', file).replaceAll(sep, '/');
}

function framesOf(error: unknown): SourceLine[] {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  return [...stack.matchAll(/^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$/gm)]
    .filter(([, where = '']) => !where.startsWith('node:'))
    .map(([, where = '', line]) => ({
      file: where.startsWith('file:') ? fileURLToPath(where) : where,
      line: Number(line),
    }));
}

function isUnder(file: string, folders: readonly string[]): boolean {
  return folders.some((folder) => file.startsWith(folder + sep));
}
