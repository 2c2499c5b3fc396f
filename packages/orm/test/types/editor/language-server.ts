import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compilerFolder } from '../compiler.js';
import { type Editor, place, split } from './questions.js';
import { startServer } from './server.js';

const ERROR = 1;

type Edit = { range: { start: { line: number } } };

/** TypeScript 7, which speaks the Language Server Protocol. */
export async function openLanguageServer(folder: string): Promise<Editor> {
  const program = join(compilerFolder('7'), 'bin/tsc');
  const server = startServer([program, '--lsp', '--stdio'], folder, ({ id, method }) => {
    if (id !== undefined && method) send({ id, result: null });
  });
  const uri = pathToFileURL(join(folder, 'probe.ts')).href;
  let last = 0;
  let shown = '';

  function send(message: object) {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    server.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  async function request(method: string, params: object) {
    const id = ++last;
    send({ id, method, params });
    return (await server.next((message) => message.id === id && !message.method)).result;
  }

  function ask(method: string, marked: string, cursor?: number, more = {}) {
    const { text, line, character } = split(marked, cursor);
    const params = { textDocument: { uri, version: ++last }, contentChanges: [{ text }] };
    if (text !== shown) send({ method: 'textDocument/didChange', params });
    shown = text;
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
    completions: async (text, cursor) =>
      (await ask('completion', text, cursor))?.items.map(({ label }) => label.replace(/\?$/, '')) ?? [],
    async hover(text, cursor) {
      const [, type = '', comment = ''] = (await ask('hover', text, cursor)).contents.value.split(/```\w*/);
      return { type: type.trim(), comment: comment.trim() };
    },
    definitions: async (text, cursor) =>
      [(await ask('definition', text, cursor)) ?? []]
        .flat()
        .map((found) => place(folder, fileURLToPath(found.uri), found.range.start.line, text)),
    renames: async (text, cursor) =>
      Object.entries<Edit[]>(
        (await ask('rename', text, cursor, { newName: 'renamed' }))?.changes ?? {},
      ).flatMap(([file, edits]) =>
        edits.map(({ range }) => place(folder, fileURLToPath(file), range.start.line, text)),
      ),
    errors: async (text) =>
      (await ask('diagnostic', text)).items
        .filter(({ severity }) => severity === ERROR)
        .map(({ range, message }) => ({ line: range.start.line, message })),
    close: server.close,
  };
}
