import type { Files } from './compiler.js';

const size = 100;
const numbers = Array.from({ length: size }, (_, n) => n);

/** Twelve fields with the two inherited ones. The relations form cycles, by class and by name. */
function model(n: number): string {
  return `export const M${n} = defineModel('M${n}', {
  extends: Base,
  fields: {
    name${n}: field.string({ maxLength: 100 }),
    note: field.text({ nullable: true }),
    state: field.string({ choices: ['new', 'done${n}'], default: 'new' }),
    rank: field.integer(),
    price: field.decimal({ precision: 8, scale: 2, nullable: true }),
    active: field.boolean({ default: true }),
    due: field.date({ nullable: true }),
    parent: field.foreignKey(${n === 0 ? `'M${size - 1}'` : `M${n - 1}`}, { relatedName: 'children' }),
    other: field.foreignKey('M${(n + 7) % size}', { nullable: true }),
    links: field.manyToMany('M${(n + 31) % size}', { relatedName: 'linked' }),
  },
  methods: {
    label() {
      return \`\${this.name${n}} \${this.rank}\`;
    },
  },
});`;
}

/** Three queries, whose results are exported so that their types are checked and written out. */
function queries(n: number): string {
  const name = (step: number) => `name${(n + step + size) % size}`;
  return `export const a${n} = (
  await m.M${n}.objects
    .filter({ parent__other__${name(6)}__icontains: 'a', state: 'done${n}', rank__gte: 1 })
    .selectRelated('parent__parent')
    .orderBy('-rank', 'parent__${name(-1)}')
    .get()
).parent.parent.label();
export const b${n} = await m.M${n}.objects
  .filter(or({ children__links__${name(32)}: 'b' }, { rank__lt: F('other__rank') }))
  .prefetchRelated('links', 'children__other')
  .limit(10)
  .all();
export const c${n} = await m.M${n}.objects
  .exclude({ due: null })
  .annotate({ total: count('linked') })
  .values('${name(0)}', 'other__price', 'total');`;
}

/** 100 related models of 12 fields, and 300 queries on them. */
export const largeSchema: Files = {
  'models.ts': `import { createDatabase, defineModel, field } from 'modelsmith';
export interface Models { ${numbers.map((n) => `M${n}: typeof M${n};`).join(' ')} }
export const db = createDatabase<Models>('pglite:memory');
const Base = defineModel('Base', {
  abstract: true,
  database: db,
  fields: { id: field.id(), createdAt: field.dateTime({ default: () => new Date() }) },
});
${numbers.map(model).join('\n')}`,
  'queries.ts': `import { count, F, or } from 'modelsmith';
import * as m from './models.js';
${numbers.map(queries).join('\n')}`,
};
