import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ModelsmithError } from '@modelsmith/core';
import { isModelsmithError } from './output.js';
import { placeOf, shortName } from './place.js';

/** One of the user's modules threw. The message starts with the place. */
export class LoadError extends ModelsmithError {
  override name = 'LoadError';
}

export function isFile(file: string): boolean {
  return statSync(file, { throwIfNoEntry: false })?.isFile() === true;
}

/** Runs `work` while TypeScript files can be loaded. */
export async function withTypeScript<T>(work: () => Promise<T>): Promise<T> {
  // Which of the two loads a file depends on its ending and on the nearest package.json.
  const loaders = [await import('tsx/cjs/api'), await import('tsx/esm/api')];
  const removers = loaders.map((loader) => loader.register());
  try {
    return await work();
  } finally {
    // Left in place, they would also work through the megabytes of PGlite.
    for (const remove of removers) await remove();
  }
}

export async function loadFile(file: string): Promise<unknown> {
  const path = resolve(file);
  try {
    // On Node 20, a .cts file that is imported cannot require an ES module.
    if (path.endsWith('.cts')) return createRequire(path)(path);
    return await import(pathToFileURL(path).href);
  } catch (cause) {
    const reason = isModelsmithError(cause)
      ? cause.message
      : String(cause).replace(/\nRequire stack:.*/s, '');
    const place = placeOf(cause);
    throw new LoadError(`${place ? `${shortName(place.file)}:${place.line}` : file}: ${reason}`, { cause });
  }
}
