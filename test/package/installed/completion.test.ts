import { rm } from 'node:fs/promises';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { createProject, library, versions } from '../../../packages/orm/test/types/compiler.js';
import { openEditor } from '../../../packages/orm/test/types/editor/editor.js';
import type { Editor } from '../../../packages/orm/test/types/editor/questions.js';
import { PREAMBLE, publicFunctions } from '../../../packages/orm/test/types/public-api.js';

const project = await createProject();
afterAll(() => rm(project, { recursive: true }));

const functions = publicFunctions(project).filter(({ parameters }) => parameters > 0);

/** The ways in which an argument starts. Only with nothing typed must there be an offer: the names in scope. */
const STARTS = ['‸', "'‸'", '{ ‸ }', "['‸']", "{ title: '‸' }"];

describe.each(versions)('TypeScript %s answers in every argument of', (version) => {
  let editor: Editor;
  beforeAll(async () => {
    editor = await openEditor(project, version, library);
  });
  afterAll(() => editor.close());

  // A server that keeps silent is ended, and the question rejects.
  test.each(functions)('$callee', async ({ callee, parameters }) => {
    const calls = Array.from({ length: parameters }, (_, before) =>
      STARTS.map((start) => `${callee}(${'null!, '.repeat(before)}${start});`),
    ).flat();
    const text = PREAMBLE + calls.join('\n');
    for (const cursor of calls.keys()) {
      const names = await editor.completions(text, cursor);
      if (cursor % STARTS.length === 0) expect(names).toContain('book');
    }
  });
});
