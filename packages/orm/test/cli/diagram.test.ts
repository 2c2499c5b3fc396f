import { expect, test } from '@jest/globals';
import { Project, SUCCESS } from './project.js';

// The second text shows that the parser does refuse what a diagram must not hold.
const PARSE = `
  import { readFileSync } from 'node:fs';
  import mermaid from 'mermaid';
  const source = readFileSync('diagram.mmd', 'utf8');
  const texts = [source, source.replace('integer id', 'numeric(8; 2) "id')];
  console.log(JSON.stringify(await Promise.all(texts.map((text) => mermaid.parse(text, { suppressErrors: true })))));`;

test.concurrent("Mermaid's own parser reads a diagram of awkward names and types", async () => {
  const project = new Project().models(`
    const id = field.id();
    const End = defineModel('End', { database: db, fields: {
      id, pk1: field.decimal({ precision: 8, scale: 2 }), uk: field.array(field.text()), größe: field.dateTime({ precision: 6 }),
      mood: field.string({ choices: ['a'], enum: { schema: 'odd "one"', name: '2 moods' }, nullable: true }),
    }, constraints: [unique('id', 'pk1')] });
    defineModel('Größe', { database: db, fields: {
      id, endId: field.integer(), price: field.decimal(),
      end: field.foreignKey(End, { fields: ['endId', 'price'], to: ['id', 'pk1'], relatedName: 'sizes' }),
    } });
    defineModel('Style', { database: db, fields: { id, title: field.manyToMany(End) } });
    defineModel('Log', { database: db, primaryKey: [], fields: { one: field.float({ sqlType: 'real' }) } });`);
  const drawn = await project.run('diagram');
  expect(drawn).toMatchObject(SUCCESS);
  const parsed = await project
    .write('diagram.mmd', drawn.stdout)
    .write('parse.mjs', PARSE)
    .node(['parse.mjs']);
  expect(parsed).toMatchObject(SUCCESS);
  expect(JSON.parse(parsed.stdout)).toMatchObject([{ diagramType: 'er' }, false]);
  expect(drawn.stdout).toContain('"End" ||--o{ "Größe" : "endId, price"');
});

const CHAIN = `
  const id = field.id();
  defineModel('Country', { database: db, fields: { id } });
  defineModel('Author', { database: db, fields: { id, country: field.foreignKey('Country') } });
  defineModel('Tag', { database: db, fields: { id } });
  defineModel('Book', { database: db, fields: { id, author: field.foreignKey('Author'), tags: field.manyToMany('Tag') } });
  defineModel('Island', { database: db, fields: { id } });`;

test.concurrent.each([
  ['Book', ['Author', 'Book', 'BookTags', 'Tag']],
  ['Country --depth 2', ['Author', 'Book', 'Country']],
  ['Island Tag --depth 0', ['Island', 'Tag']],
])('diagram %s draws those models and their neighbours', async (line, models) => {
  const { stdout } = await new Project().models(CHAIN).run(`diagram ${line}`);
  expect(stdout.match(/\w+(?= \{$)/gm)?.sort()).toEqual(models);
});

test.concurrent('a mistyped model is named with its near match', async () => {
  expect(await new Project().models(CHAIN).run('diagram Bok')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("'Book'"),
  });
});

test.concurrent('a diagram that is too big for Mermaid comes with a warning', async () => {
  const project = new Project().models(`
    const fields = Object.fromEntries(Array.from({ length: 40 }, (_, at) => ['aRatherLongNameOfAField' + at, field.text()]));
    for (let at = 0; at < 40; at++) defineModel('Cell' + at, { database: db, fields: { id: field.id(), ...fields } });`);
  expect(await project.run('diagram')).toMatchObject({ code: 0, stderr: expect.stringContaining('--depth') });
});
