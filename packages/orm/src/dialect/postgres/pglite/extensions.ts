import { readdir, readFile } from 'node:fs/promises';
import { posix } from 'node:path';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { PGlite } from '@electric-sql/pglite';

const BLOCK = 512;

/**
 * Lets CREATE EXTENSION find all that PGlite ships. Its own `extensions` option compiles each library as it
 * starts, which would double the time to start. Files that are only put in place are compiled on first use.
 */
export async function installExtensions(pglite: PGlite): Promise<void> {
  const { citext } = await import('@electric-sql/pglite/contrib/citext');
  // All the archives lie beside this one.
  const { bundlePath } = await citext.setup(pglite, {});
  const folder = new URL('.', bundlePath);
  const names = (await readdir(folder)).filter((name) => name.endsWith('.tar.gz'));
  const archives = await Promise.all(
    names.map(async (name) => promisify(gunzip)(await readFile(new URL(name, folder)))),
  );
  const { FS, WASM_PREFIX } = pglite.Module;
  for (const { name, data } of archives.flatMap(filesOf)) {
    const path = posix.join(WASM_PREFIX, name);
    FS.mkdirTree(posix.dirname(path));
    FS.writeFile(path, data);
  }
}

/** A tar file is a row of blocks: for each entry a header, with its name, size and type, and then its data. */
function filesOf(tar: Buffer): { name: string; data: Buffer }[] {
  const files = [];
  for (let at = 0; tar[at]; ) {
    const text = (start: number, length: number): string =>
      tar.toString('utf8', at + start, at + start + length).replace(/\0.*/s, '');
    const size = Number.parseInt(text(124, 12), 8);
    if (text(156, 1) === '0')
      files.push({ name: text(0, 100), data: tar.subarray(at + BLOCK, at + BLOCK + size) });
    at += BLOCK + Math.ceil(size / BLOCK) * BLOCK;
  }
  return files;
}
