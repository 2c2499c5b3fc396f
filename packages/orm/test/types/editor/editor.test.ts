import { rm } from 'node:fs/promises';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { createProject, library, versions } from '../compiler.js';
import { COMPLETIONS, IMPORTS, MISTAKES } from './cases.js';
import { openEditor } from './editor.js';
import type { Editor } from './questions.js';

// With no `Models`, a model's types take another route.
const blog = `import { createDatabase, defineModel, field } from 'modelsmith';
const db = createDatabase('pglite:memory');
const Base = defineModel('Base', {
  abstract: true,
  database: db,
  fields: {
    /** Never reused. */
    id: field.id(),
  },
});
export const Writer = defineModel('Writer', { extends: Base, fields: { name: field.text() } });
export const Post = defineModel('Post', {
  extends: Base,
  fields: {
    /** As it is printed. */
    title: field.text(),
    /** Who signs it. */
    writer: field.foreignKey(Writer),
  },
});`;
const POST = "import { Post } from './blog.js';\nconst post = await Post.objects.get();\n";

let project: string;
beforeAll(async () => {
  project = await createProject();
});
afterAll(() => rm(project, { recursive: true }));

describe.each(versions)('the language server of TypeScript %s', (version) => {
  let editor: Editor;
  beforeAll(async () => {
    editor = await openEditor(project, version, { ...library, 'blog.ts': blog });
  });
  afterAll(() => editor.close());

  describe('completes', () => {
    const text = IMPORTS + COMPLETIONS.map(([code]) => `{ ${code}; }`).join('\n');
    const cases = COMPLETIONS.map(([code, offered, withheld = []], cursor) => ({
      code,
      offered,
      withheld,
      cursor,
    }));

    test.each(cases)('$code', async ({ offered, withheld, cursor }) => {
      const names = await editor.completions(text, cursor);
      expect(offered.filter((name) => !names.includes(name))).toEqual([]);
      expect(withheld.filter((name) => names.includes(name))).toEqual([]);
    });

    test('a model that no `Models` lists, in a call that is not yet closed', async () => {
      expect(await editor.completions(`${POST}Post.objects.orderBy('writer__‸'`)).toContain('writer__name');
      expect(await editor.completions(`${POST}Post.objects.filter({ writer__name__i‸`)).toContain(
        'writer__name__in',
      );
    });
  });

  describe('opens an error with the mistake:', () => {
    const firstLine = IMPORTS.split('\n').length - 1;
    let errors: Awaited<ReturnType<Editor['errors']>>;
    beforeAll(async () => {
      errors = await editor.errors(IMPORTS + MISTAKES.map(([, code]) => `${code};`).join('\n'));
    });

    test.each(MISTAKES.map(([kind, , says], index) => ({ kind, says, index })))(
      '$kind',
      ({ says, index }) => {
        const found = errors.filter(({ line }) => line === firstLine + index);
        expect(found.map(({ message }) => message.split('\n')[0])).toEqual([expect.stringContaining(says)]);
      },
    );
  });

  describe('leads to the declaration, and shows its comment, from', () => {
    const title = ['title: field.text(),', 'As it is printed.'];
    const uses = [
      ['post.ti‸tle', ...title],
      ['post.i‸d', 'id: field.id(),', 'Never reused.'],
      ['post.wri‸ter', 'writer: field.foreignKey(Writer),', 'Who signs it.'],
      ['post.toJSON().ti‸tle', ...title],
      ["post.update({ ti‸tle: '' })", ...title],
      ["Post.objects.create({ ti‸tle: '', writer: 1 })", ...title],
      ["(await Post.objects.selectRelated('writer').fields('title').get()).ti‸tle", ...title],
    ];
    const text = POST + uses.map(([code]) => `${code};`).join('\n');

    test.each(uses.map(([code, line, comment], cursor) => ({ code, line, comment, cursor })))(
      '$code',
      async ({ line, comment, cursor }) => {
        expect(await editor.definitions(text, cursor)).toEqual([`blog.ts: ${line}`]);
        expect((await editor.hover(text, cursor)).comment).toBe(comment);
      },
    );
  });

  test('leads to the declaration in a model that `Models` lists', async () => {
    const text = `${IMPORTS}book.ti‸tle; book.ta‸gs;`;
    expect(await editor.definitions(text, 0)).toEqual([expect.stringMatching(/^library.ts: title: field/)]);
    expect(await editor.definitions(text, 1)).toEqual([expect.stringMatching(/^library.ts: tags: field/)]);
  });

  test('renames a field in its model, on rows and in input', async () => {
    const uses = [
      'post.ti‸tle;',
      "post.update({ title: '' });",
      "Post.objects.create({ title: '', writer: 1 });",
    ];
    const places = [
      'blog.ts: title: field.text(),',
      ...uses.map((use) => `probe.ts: ${use.replace('‸', '')}`),
    ];
    expect((await editor.renames(POST + uses.join('\n'))).sort()).toEqual(places.sort());
  });

  test('shows a row by its fields', async () => {
    const query = "Post.objects.selectRelated('writer').annotate({ n: count('writer') })";
    const { type } = await editor.hover(
      `import { count } from 'modelsmith';${POST}const r‸ow = await ${query}.get();`,
    );
    const shown = type.replace(/\s+/g, ' ');
    expect(shown).toMatch(/^const row: ModelRow<\{ id: number; title: string; /);
    expect(shown).toContain('readonly n: number;');
    expect(shown).toContain('writer: ModelRow<{ id: number; name: string; }');
    expect(shown).not.toMatch(/ValueField|RelationField|Members/);
  });
});
