import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { type Files, type Version, writeFiles } from '../compiler.js';
import { openLanguageServer } from './language-server.js';
import type { Editor } from './questions.js';
import { openTsserver } from './tsserver.js';

/** Opens the real language server of that compiler on a user's strict package that has these files. */
export async function openEditor(project: string, version: Version, files: Files): Promise<Editor> {
  const folder = await mkdtemp(join(project, 'edited-'));
  const compilerOptions = { strict: true, target: 'es2022', lib: ['es2022'], module: 'nodenext', types: [] };
  await writeFiles(folder, {
    ...files,
    'probe.ts': '',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  return version === '7' ? openLanguageServer(folder) : openTsserver(folder);
}
