// Loading the parser and parsing take several times as long as the rest of a start, so what was found in
// each file is kept in node_modules/.cache/modelsmith. The cache may be missing, stale or read-only.

import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fs } from '../file-system.js';
import {
  applyInsertions,
  findInsertions,
  type Insertion,
  isScript,
  mayChange,
  type TransformOptions,
} from '../transform/insertions.js';
import type { Parser } from '../transform/source-file.js';
import { transformVersion } from '../transform/version.js';

interface Cached {
  /** All that the insertions depend on. Comparing the text is quicker than loading `node:crypto` to hash it. */
  readonly key: string;
  readonly insertions: readonly Insertion[];
}

const version = transformVersion();
const folder = cacheFolder(process.cwd());
let parser: Parser | undefined;

/** The program's own scripts, and not its dependencies. */
export function isOwnScript(file: string): boolean {
  return isScript(file) && !/[\\/]node_modules[\\/]/.test(file);
}

export function transformFile(text: string, file: string, options: TransformOptions): string {
  if (!mayChange(text, options)) return text;
  const subject = JSON.stringify([file, options]);
  const key = `${version} ${subject} ${text}`;
  const path = folder && join(folder, `${shortHash(subject)}.json`);
  const cached = path ? read(path) : undefined;
  if (cached?.key === key) return applyInsertions(text, cached.insertions);

  parser ??= createRequire(import.meta.url)('oxc-parser') as Parser;
  const insertions = findInsertions(parser, text, file, options);
  if (path) write(path, { key, insertions });
  return applyInsertions(text, insertions);
}

/** Never the system's temporary folder: whoever can write to the cache can run code in the program. */
function cacheFolder(from: string): string | undefined {
  if (fs.existsSync(join(from, 'node_modules'))) return join(from, 'node_modules/.cache/modelsmith');
  return dirname(from) === from ? undefined : cacheFolder(dirname(from));
}

/** Two files with one hash only take turns in the cache. */
function shortHash(text: string): string {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (hash * 131 + text.charCodeAt(at)) % 2 ** 45;
  return hash.toString(36);
}

function read(path: string): Cached | undefined {
  try {
    return JSON.parse(fs.readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}

function write(path: string, cached: Cached): void {
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    // Another process may be reading it.
    fs.writeFileSync(`${path}.${process.pid}`, JSON.stringify(cached));
    fs.renameSync(`${path}.${process.pid}`, path);
  } catch {
    // The next start parses again.
  }
}
