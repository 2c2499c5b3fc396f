import { ModelsmithError } from '@modelsmith/core';

/** The command line itself is wrong. */
export class UsageError extends ModelsmithError {
  override name = 'UsageError';
}

export const EXIT = { ok: 0, failed: 1, usage: 2 } as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** A command's result. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Anything that is not the result: errors and warnings. */
export function warn(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Names and SQL from a database may hold line breaks, and codes that a terminal would obey. */
export function oneLine(text: string): string {
  return text.replace(/\s*[\p{Cc}\p{Zl}\p{Zp}]+\s*/gu, ' ');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** `instanceof` would miss the errors of the copy of the package that the models module loaded. */
export function isModelsmithError(error: unknown): error is Error {
  for (let link = error; typeof link === 'object' && link !== null; link = Object.getPrototypeOf(link)) {
    if (link.constructor?.name === 'ModelsmithError') return true;
  }
  return error instanceof ModelsmithError;
}
