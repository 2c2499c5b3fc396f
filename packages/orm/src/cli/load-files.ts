import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ModelsmithError } from '@modelsmith/core';
import { isModelsmithError } from './output.js';
import { placeOf, shortName } from './place.js';
import { encodingFault } from './source-encoding.js';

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
  const [commonJs, modules] = [await import('tsx/cjs/api'), await import('tsx/esm/api')];
  const imported: string[] = [];
  const onImport = (url: string): void => {
    if (url.startsWith('file:')) imported.push(fileURLToPath(url));
  };
  const removers = [commonJs.register(), modules.register({ onImport })];
  const [outcome] = await Promise.allSettled([work()]);
  // Left in place, they would also work through the megabytes of PGlite.
  for (const remove of removers) await remove();
  for (const path of [...imported, ...Object.keys(createRequire(resolve('.', '_')).cache)])
    checkEncoding(path);
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}

function checkEncoding(path: string): void {
  const isOwnSource = /\.(?:[cm]?[jt]sx?|json)$/.test(path) && !path.includes('node_modules') && isFile(path);
  const fault = isOwnSource && encodingFault(path);
  if (fault) throw new LoadError(fault);
}

export async function loadFile(file: string): Promise<unknown> {
  const path = resolve(file);
  checkEncoding(path);
  try {
    // On Node 20, a .cts file that is imported cannot require an ES module.
    if (path.endsWith('.cts')) return createRequire(path)(path);
    return await import(pathToFileURL(path).href);
  } catch (cause) {
    // The compiler names the file that it could not read, which a failed require leaves no other trace of.
    const unreadable = /^(.+):\d+:\d+: ERROR/m.exec(String(cause))?.[1];
    if (unreadable) checkEncoding(unreadable);
    const reason = isModelsmithError(cause)
      ? cause.message
      : String(cause).replace(/\nRequire stack:.*/s, '');
    const place = placeOf(cause);
    throw new LoadError(`${place ? `${shortName(place.file)}:${place.line}` : file}: ${reason}`, { cause });
  }
}
