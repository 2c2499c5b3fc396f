// A user's project of any size, as the text of its files. Each model has twelve fields, with those that it inherits,
// and two relations. The tests compile it too, so this file imports nothing.

const QUERIES_A_FILE = 20;

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** The models form a tree by their parents, and their second relations are scattered over it. */
const parentOf = (model: number): number => Math.floor((model - 1) / 3);
const otherOf = (model: number): number => ((model * 7919) % 9973) % model;

function imports(models: readonly number[], keyword = 'import'): string {
  return [...new Set(models)].map((model) => `${keyword} { M${model} } from './m${model}.js';`).join('\n');
}

function databaseFile(models: number): string {
  const listed = range(models).map((model) => `M${model}: typeof M${model};`);
  return `import { createDatabase, defineModel, field, Timestamped } from 'modelsmith';
${imports(range(models), 'import type')}
export interface Models { ${listed.join(' ')} }
export const db = createDatabase<Models>('pglite:memory');
export const Base = defineModel('Base', { abstract: true, extends: Timestamped, database: db, fields: { id: field.id() } });`;
}

function relations(model: number): string {
  const reverse = `relatedName: 'others${model}'`;
  const other =
    model % 5 === 0
      ? `manyToMany(M${otherOf(model)}, { ${reverse} })`
      : `foreignKey(M${otherOf(model)}, { ${reverse}, nullable: true })`;
  return `parent: field.foreignKey(M${parentOf(model)}, { relatedName: 'kids${model}' }), other: field.${other},`;
}

function modelFile(model: number): string {
  const isRoot = model === 0;
  return `import { defineModel, field } from 'modelsmith';
import { Base } from './db.js';
${isRoot ? '' : imports([parentOf(model), otherOf(model)])}
export const M${model} = defineModel('M${model}', {
  extends: Base,
  fields: {
    name: field.string({ maxLength: 100 }),
    note${model}: field.text({ nullable: true }),
    qty: field.integer({ default: 0 }),
    price: field.decimal({ precision: 8, scale: 2, default: '0' }),
    active: field.boolean({ default: true }),
    state: field.string({ choices: ['a', 'b'], default: 'a' }),
    due: field.date({ nullable: true }),
    ${isRoot ? '' : relations(model)}
  },
});`;
}

/** Five kinds of query take turns. */
function query(number: number, model: number): string | undefined {
  const [own, parent, kids] = [`M${model}.objects`, `M${parentOf(model)}.objects`, `kids${model}`];
  return [
    `(await ${own}.filter({ name__icontains: 'a', parent__qty__gt: 1 }).orderBy('-createdAt').limit(5).all()).map((row) => row.name)`,
    `(await ${own}.selectRelated('parent__parent').get({ parent__parent__name: 'x' })).parent.parent.name`,
    `(await ${parent}.annotate({ n: count('${kids}') }).filter({ n__gt: 1 }).prefetchRelated('${kids}').all()).map((row) => row.n + row.${kids}.items.length)`,
    `(await ${own}.create({ name: 'x', parentId: 1, state: 'b' })).id`,
    `${own}.filter(or({ state: 'a' }, { other__name: 'x' })).values('name', 'parent__name')`,
  ][number % 5];
}

function queryFile(file: number, models: number): string {
  const numbers = range(QUERIES_A_FILE).map((index) => file * QUERIES_A_FILE + index);
  // The first four models have no grandparent.
  const modelOf = (number: number): number => 4 + ((number * 7) % (models - 4));
  const functions = numbers.map((n) => `export async function q${n}() { return ${query(n, modelOf(n))}; }`);
  return `import { count, or } from 'modelsmith';
${imports(numbers.map(modelOf).flatMap((model) => [model, parentOf(model)]))}
${functions.join('\n')}`;
}

/** The files by name: `db.ts`, `m0.ts` and so on for the models, and `q0.ts` and so on for the queries. */
export function manyModels(models: number, queries: number): Record<string, string> {
  return Object.fromEntries([
    ['db.ts', databaseFile(models)],
    ...range(models).map((model) => [`m${model}.ts`, modelFile(model)]),
    ...range(queries / QUERIES_A_FILE).map((file) => [`q${file}.ts`, queryFile(file, models)]),
  ]);
}
