import { join } from 'node:path';
import { compilerFolder } from '../compiler.js';
import { type Editor, place, split } from './questions.js';
import { startServer } from './server.js';

/** TypeScript 5.9's tsserver, which counts from 1. */
export async function openTsserver(folder: string): Promise<Editor> {
  const program = join(compilerFolder('5.9'), 'lib/tsserver.js');
  const server = startServer([program, '--disableAutomaticTypingAcquisition'], folder);
  const file = join(folder, 'probe.ts');
  let last = 0;
  let shown = '';

  async function request(command: string, args: object) {
    const seq = ++last;
    server.write(`${JSON.stringify({ type: 'request', seq, command, arguments: args })}\n`);
    return (await server.next((message) => message.request_seq === seq)).body;
  }

  async function ask(command: string, marked: string, cursor?: number) {
    const { text, line, character } = split(marked, cursor);
    if (text !== shown) await request('updateOpen', { openFiles: [{ file, fileContent: text }] });
    shown = text;
    return request(command, { file, line: line + 1, offset: character + 1 });
  }

  await request('configure', { preferences: { providePrefixAndSuffixTextForRename: true } });
  return {
    completions: async (text, cursor) =>
      (await ask('completionInfo', text, cursor))?.entries.map(({ name }) => name) ?? [],
    async hover(text, cursor) {
      const { displayString, documentation } = await ask('quickinfo', text, cursor);
      return { type: displayString, comment: documentation };
    },
    definitions: async (text, cursor) =>
      (await ask('definition', text, cursor)).map((found) =>
        place(folder, found.file, found.start.line - 1, text),
      ),
    renames: async (text, cursor) =>
      (await ask('rename', text, cursor)).locs.flatMap((group) =>
        group.locs.map(({ start }) => place(folder, group.file, start.line - 1, text)),
      ),
    errors: async (text) =>
      (await ask('semanticDiagnosticsSync', text)).map((error) => ({
        line: error.start.line - 1,
        message: error.text,
      })),
    close: server.close,
  };
}
