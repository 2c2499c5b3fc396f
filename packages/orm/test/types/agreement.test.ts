// The same expressions are run on each database and given to the compiler, whose types must be those of the values.
import { rm } from 'node:fs/promises';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import * as orm from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { compile, createProject } from './compiler.js';

const MODEL = `defineModel('Sample', { database: db, fields: {
  id: field.id(),
  whole: field.integer(),
  big: field.bigInteger(),
  float: field.float(),
  exact: field.decimal({ precision: 8, scale: 2 }),
  unknown: field.integer({ nullable: true }),
  text: field.text(),
  note: field.text({ nullable: true }),
  moment: field.dateTime(),
  day: field.date(),
} })`;
const ROW = {
  whole: 7,
  big: 5n,
  float: 1.5,
  exact: '2.50',
  text: 'Sea',
  moment: new Date(0),
  day: '2024-03-10',
};

const NUMBERS = ['whole', 'big', 'float', 'exact', 'unknown'].map((name) => `F('${name}')`);
const OPERANDS = [...NUMBERS, '2', '0.5', '2n', "'1.5'"];
const OTHERS = ['text', 'note', 'moment', 'day'].map((name) => `F('${name}')`);

const onEach = (firsts: readonly string[], calls: readonly string[]) =>
  firsts.flatMap((first) => calls.map((call) => `${first}.${call}`));
const callsOf = (names: readonly string[], operands: readonly string[]) =>
  names.flatMap((name) => operands.map((operand) => `${name}(${operand})`));

const EXPRESSIONS = [
  ...onEach(NUMBERS, callsOf(['add', 'mul', 'div', 'orElse', 'atLeast'], OPERANDS)),
  ...onEach(NUMBERS, ['nullIf(2)']),
  ...onEach(NUMBERS, [
    'mod(2)',
    'mod(2n)',
    'abs()',
    'round(1)',
    'floor()',
    'mul(0.5).ceil()',
    'cast(field.text())',
  ]),
  ...onEach(
    NUMBERS.map((number) => `when({ whole: 0 }, ${number})`),
    callsOf(['else'], OPERANDS),
  ),
  ...callsOf(['sum', 'avg', 'min', 'count', 'lead'], NUMBERS).map((call) => `${call}.over()`),
  ...callsOf(['max', 'lead'], OTHERS).map((call) => `${call}.over()`),
  ...onEach(
    ["F('text')", "F('note')"],
    ['upper()', 'length()', 'slice(1)', "concat(F('note'))", "orElse('')"],
  ),
  ...onEach(["F('moment')", "F('day')"], ["trunc('month')", "part('weekday')", 'add({ days: 1 })']),
  ...callsOf(['value'], ['2', '0.5', '2n', "'1.5'", 'true']),
  'when({ unknown: 1 })',
  "F('moment__date')",
  "rank().over({ orderBy: 'id' })",
];

const NAMES = [
  'defineModel',
  'field',
  'F',
  'value',
  'when',
  'sum',
  'avg',
  'min',
  'max',
  'count',
  'lag',
  'lead',
  'rank',
];

function evaluate(code: string, db?: unknown) {
  return new Function('db', `{ ${NAMES} }`, `return ${code};`)(db, orm);
}

/** Plain arithmetic remembers only that a constant may have a fraction, so on a bigint its type allows for both. */
const IS_UNSURE = /^F\('big'\)\.(add|mul|div)\((0\.5|'1\.5')\)/;

const typeOf = (value: unknown) => (value === null ? 'null' : value instanceof Date ? 'Date' : typeof value);

/** The types of the values that each expression has given, on any database. */
const seen = EXPRESSIONS.map((code) => new Set(IS_UNSURE.test(code) ? ['bigint'] : []));

describe.each(backends)('$name', (backend) => {
  const db = backend.open();

  test('computes every expression, over a row with NULLs and one without', async () => {
    const Sample = evaluate(MODEL, db);
    await db.createTables();
    await Sample.objects.bulkCreate([ROW, { ...ROW, unknown: 3, note: 'a' }]);
    for (const [index, code] of EXPRESSIONS.entries()) {
      const values = await Sample.objects.annotate({ result: evaluate(code) }).valuesList('result');
      expect({ code, rows: values.length }).toEqual({ code, rows: 2 });
      for (const value of values) seen[index].add(typeOf(value));
    }
  });
});

describe('the static type', () => {
  let project: string;
  beforeAll(async () => {
    project = await createProject();
  });
  afterAll(() => rm(project, { recursive: true }));

  test('is that of the values, and holds `null` if any was NULL', async () => {
    const checks = EXPRESSIONS.map(
      (code, index) =>
        `agrees<${[...seen[index]].join(' | ')}>()(await Sample.objects.annotate({ result: ${code} }).valuesList('result'));`,
    );
    const program = `${checks.join('\n')}
import { ${NAMES} } from 'modelsmith';
type Wide<T> = T extends string ? string : T extends number ? number : T extends bigint ? bigint : T extends boolean ? boolean : T;
declare function agrees<Seen>(): <Static extends Seen | null>(
  values: Static[] & ([Seen] extends [Wide<Static>] ? unknown : never),
) => void;`;
    const model = `import { createDatabase, defineModel, field } from 'modelsmith';
const db = createDatabase('pglite:memory');
export const Sample = ${MODEL};`;
    const files = { 'model.ts': model, 'checks.ts': `${program}\nimport { Sample } from './model.js';` };
    const { diagnostics } = await compile(project, '7', files, { noUnusedLocals: false });
    expect(diagnostics.map(({ line, text }) => `${checks[line - 1]}\n${text}`)).toEqual([]);
  });
});
