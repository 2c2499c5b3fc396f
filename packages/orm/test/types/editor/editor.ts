import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compilerFolder, type Version } from '../compiler.js';
import { startServer } from './server.js';

/** Marks the cursor in the text of a question. */
export const CURSOR = '‸';

/** An editor with the file `probe.ts` open. Each question replaces that file's text, as an edit does. */
export interface Editor {
  completions(text: string): Promise<string[]>;
  hover(text: string): Promise<{ type: string; comment: string }>;
  /** Each place is given as `file: the text of its line`. */
  definitions(text: string): Promise<string[]>;
  renames(text: string): Promise<string[]>;
  close(): Promise<void>;
}

type Edit = { range: { start: { line: number } } };

/** Lines and characters count from 0. */
function split(marked: string) {
  const before = marked.slice(0, marked.indexOf(CURSOR)).split('\n');
  return { text: marked.replace(CURSOR, ''), line: before.length - 1, character: before.at(-1)?.length ?? 0 };
}

function place(folder: string, file: string, line: number, marked: string): string {
  const name = relative(folder, file);
  const text = name === 'probe.ts' ? split(marked).text : readFileSync(file, 'utf8');
  return `${name}: ${text.split('\n')[line]?.trim()}`;
}

/** TypeScript 5.9's tsserver, which counts from 1. */
async function openTsserver(folder: string): Promise<Editor> {
  const program = join(compilerFolder('5.9'), 'lib/tsserver.js');
  const server = startServer([program, '--disableAutomaticTypingAcquisition'], folder);
  const file = join(folder, 'probe.ts');
  let last = 0;

  async function request(command: string, args: object) {
    const seq = ++last;
    server.write(`${JSON.stringify({ type: 'request', seq, command, arguments: args })}\n`);
    return (await server.next((message) => message.request_seq === seq)).body;
  }

  async function ask(command: string, marked: string) {
    const { text, line, character } = split(marked);
    await request('updateOpen', { openFiles: [{ file, fileContent: text }] });
    return request(command, { file, line: line + 1, offset: character + 1 });
  }

  await request('configure', { preferences: { providePrefixAndSuffixTextForRename: true } });
  return {
    completions: async (text) => (await ask('completionInfo', text))?.entries.map(({ name }) => name) ?? [],
    async hover(text) {
      const { displayString, documentation } = await ask('quickinfo', text);
      return { type: displayString, comment: documentation };
    },
    definitions: async (text) =>
      (await ask('definition', text)).map((found) => place(folder, found.file, found.start.line - 1, text)),
    renames: async (text) =>
      (await ask('rename', text)).locs.flatMap((group) =>
        group.locs.map(({ start }) => place(folder, group.file, start.line - 1, text)),
      ),
    close: server.close,
  };
}

/** TypeScript 7, which speaks the Language Server Protocol. */
async function openLanguageServer(folder: string): Promise<Editor> {
  const program = join(compilerFolder('7'), 'bin/tsc');
  const server = startServer([program, '--lsp', '--stdio'], folder, ({ id, method }) => {
    if (id !== undefined && method) send({ id, result: null });
  });
  const uri = pathToFileURL(join(folder, 'probe.ts')).href;
  let last = 0;

  function send(message: object) {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    server.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  async function request(method: string, params: object) {
    const id = ++last;
    send({ id, method, params });
    return (await server.next((message) => message.id === id && !message.method)).result;
  }

  function ask(method: string, marked: string, more = {}) {
    const { text, line, character } = split(marked);
    const params = { textDocument: { uri, version: ++last }, contentChanges: [{ text }] };
    send({ method: 'textDocument/didChange', params });
    return request(`textDocument/${method}`, {
      textDocument: { uri },
      position: { line, character },
      ...more,
    });
  }

  const capabilities = { textDocument: { hover: { contentFormat: ['markdown'] } } };
  await request('initialize', { processId: process.pid, rootUri: pathToFileURL(folder).href, capabilities });
  send({ method: 'initialized', params: {} });
  const textDocument = { uri, languageId: 'typescript', version: 0, text: '' };
  send({ method: 'textDocument/didOpen', params: { textDocument } });
  return {
    // The label of an optional property ends in a question mark.
    completions: async (text) =>
      (await ask('completion', text))?.items.map(({ label }) => label.replace(/\?$/, '')) ?? [],
    async hover(text) {
      const [, type = '', comment = ''] = (await ask('hover', text)).contents.value.split(/```\w*/);
      return { type: type.trim(), comment: comment.trim() };
    },
    definitions: async (text) =>
      [(await ask('definition', text)) ?? []]
        .flat()
        .map((found) => place(folder, fileURLToPath(found.uri), found.range.start.line, text)),
    renames: async (text) =>
      Object.entries<Edit[]>((await ask('rename', text, { newName: 'renamed' }))?.changes ?? {}).flatMap(
        ([file, edits]) =>
          edits.map(({ range }) => place(folder, fileURLToPath(file), range.start.line, text)),
      ),
    close: server.close,
  };
}

/** Opens the real language server of that compiler on a folder that has a `tsconfig.json` and a `probe.ts`. */
export function openEditor(version: Version, folder: string): Promise<Editor> {
  return version === '7' ? openLanguageServer(folder) : openTsserver(folder);
}
