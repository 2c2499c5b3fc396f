import { beforeAll, describe, expect, test } from '@jest/globals';
import { defineModel, field } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { Random } from '../reading/random.js';
import { Generator, KINDS, type Kind, type Loose, NUMBERS, type Row, VALUES } from './random-expressions.js';

const SEEDS = Array.from({ length: Number(process.env.TEST_SEEDS ?? 12) }, (_, at) => at + 1);
const TYPES: Partial<Record<Kind, string>> = {
  integer: 'number',
  float: 'number',
  bigInteger: 'bigint',
  decimal: 'string',
};

/** A number of its kind's type as a plain number, without the sign of a zero. Anything else stays as it is. */
const plain = (kind: Kind, value: unknown): unknown =>
  typeof value === TYPES[kind]
    ? Number(value) + 0
    : NUMBERS.includes(kind) && value !== null
      ? [value]
      : value;

describe.each(backends)('random expressions on $name', (backend) => {
  const db = backend.open();
  const nullable = true;
  const Sample: Loose = defineModel('Sample', {
    database: db,
    orderBy: 'id',
    fields: {
      id: field.id(),
      integer: field.integer({ nullable }),
      bigInteger: field.bigInteger({ nullable }),
      decimal: field.decimal({ nullable, precision: 8, scale: 2 }),
      float: field.float({ nullable }),
      text: field.text({ nullable }),
      dateTime: field.dateTime({ nullable }),
      date: field.date({ nullable }),
      boolean: field.boolean({ nullable }),
    },
  });
  const picker = new Random(1);
  const rows: Row[] = Array.from({ length: 30 }, (_, at) => ({
    id: at + 1,
    ...Object.fromEntries(KINDS.map((kind) => [kind, picker.pick([null, ...VALUES[kind]])])),
  }));

  beforeAll(async () => {
    await db.createTables();
    await Sample.objects.bulkCreate(
      rows.map(({ bigInteger, decimal, ...row }: Loose) => ({
        ...row,
        bigInteger: bigInteger === null ? null : BigInt(bigInteger),
        decimal: decimal === null ? null : String(decimal),
      })),
    );
  });

  test.each(SEEDS)('have the values and the types that JavaScript computes (seed %i)', async (seed) => {
    const generator = new Generator(new Random(seed));
    const samples = KINDS.flatMap((kind) => [1, 2, 3].map((depth) => generator.expression(kind, depth)));
    const found = await Sample.objects
      .annotate(Object.fromEntries(samples.map(({ given }, at) => [`v${at}`, given])))
      .values();
    for (const [at, { kind, text, evaluate }] of samples.entries()) {
      const expected = rows.map(evaluate).map((value) => (value === 0 ? 0 : value));
      expect({ [text]: found.map((row: Row) => plain(kind, row[`v${at}`])) }).toEqual({ [text]: expected });
    }
  });

  test.each(SEEDS)('pick, sort and group rows by those values (seed %i)', async (seed) => {
    const generator = new Generator(new Random(seed + 1000));
    const condition = generator.condition(2);
    const { kind, text, given, evaluate } = generator.expression(
      KINDS.filter((each) => each !== 'text')[seed % 7],
      2,
    );
    const query = Sample.objects.filter(condition.given).annotate({ v: given });
    const rank = (row: Row): number =>
      evaluate(row) === null ? 1e15 : kind === 'date' ? Date.parse(evaluate(row)) : Number(evaluate(row));
    const sorted = rows.filter(condition.evaluate).sort((a, b) => rank(a) - rank(b));
    const label = `${condition.text} by ${text}`;

    const walked: number[] = [];
    for (
      let page = { items: [], next: undefined };
      page.next !== null;
      walked.push(...page.items.map(({ id }) => id))
    )
      page = await query.orderBy('v').cursorPage({ size: 11, after: page.next });
    expect({ [label]: walked }).toEqual({ [label]: sorted.map(({ id }) => id) });
    expect({ [label]: await query.groupBy('v').count() }).toEqual({
      [label]: new Set(sorted.map(rank)).size,
    });
  });
});
