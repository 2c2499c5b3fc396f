import { readFileSync } from 'node:fs';
import { relative } from 'node:path';

/** Marks a cursor in the text of a question. */
export const CURSOR = '‸';

/**
 * An editor with the file `probe.ts` open. Each question gives that file's whole text, which is an edit if it
 * differs from the last, and says which of its cursors it is about: the first, by default.
 */
export interface Editor {
  completions(marked: string, cursor?: number): Promise<string[]>;
  hover(marked: string, cursor?: number): Promise<{ type: string; comment: string }>;
  /** Each place is given as `file: the text of its line`. */
  definitions(marked: string, cursor?: number): Promise<string[]>;
  renames(marked: string, cursor?: number): Promise<string[]>;
  /** The message of each error, by its line, counted from 0. */
  errors(text: string): Promise<{ line: number; message: string }[]>;
  close(): Promise<void>;
}

/** Lines and characters count from 0. */
export function split(marked: string, cursor = 0) {
  const parts = marked.split(CURSOR);
  const before = parts
    .slice(0, cursor + 1)
    .join('')
    .split('\n');
  return { text: parts.join(''), line: before.length - 1, character: before.at(-1)?.length ?? 0 };
}

export function place(folder: string, file: string, line: number, marked: string): string {
  const name = relative(folder, file);
  const text = name === 'probe.ts' ? split(marked).text : readFileSync(file, 'utf8');
  return `${name}: ${text.split('\n')[line]?.trim()}`;
}
