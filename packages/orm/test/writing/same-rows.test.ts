// Random values are written by every path. Each must store what a few lines of plain JavaScript predict, or
// refuse and store nothing.
import { describe, expect, test } from '@jest/globals';
import { ValidationError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { Random } from '../reading/random.js';
import { defineStock, type Loose, PATHS, type Place } from './paths.js';

const SEEDS = Number(process.env.SEEDS ?? 6);
const DEFAULTS = { low: 0, high: 100, note: 'none', price: null, rank: 7, data: {} };
const FIELDS = [...Object.keys(DEFAULTS), 'touched', 'version'];

function randomValues(random: Random): Loose {
  const choices = {
    low: [0, 1, 4, 50, 150, -1],
    high: [5, 5, 100, 200],
    note: ['none', '', 'NULL', 'a "b" \\ {c}', 'ünï 🙂', ' padded '],
    price: [null, '0.10', '1234.56'],
    rank: [7, 0, -3],
    data: [{}, [], { a: [1, null] }, 'text'],
  };
  const given = Object.entries(choices).filter(() => random.below(2) === 0);
  return Object.fromEntries(given.map(([name, values]) => [name, random.pick<unknown>(values)]));
}

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  let skus = 0;

  describe.each(['Guarded', 'Plain'] as const)('%s', (kind) => {
    const stock = defineStock(db, kind);
    const { Item, Shelf } = stock;
    const isValid = ({ low, high }: Loose): boolean => low >= 0 && (kind === 'Plain' || low <= high);

    async function outcome(
      write: (place: Place, sku: string) => Promise<unknown> | undefined,
      stored?: object,
    ) {
      const sku = `sku ${++skus}`;
      const shelf = await Shelf.objects.create({});
      if (stored) await Item.objects.create({ sku, shelf, tag: {}, ...stored });
      let isRefused = false;
      try {
        await write({ ...stock, shelf, rows: Item.objects }, sku);
      } catch (error) {
        if (!(error instanceof ValidationError)) throw error;
        isRefused = true;
      }
      return { isRefused, rows: await Item.objects.filter({ sku }).values(...FIELDS) };
    }

    const seeds = Array.from({ length: SEEDS }, (_, at) => at + 1);
    const paths = Object.entries(PATHS).flatMap(([name, all]) => all.map((path) => ({ name, ...path })));

    test.each(seeds)('a new row, seed %i', (seed) =>
      db.withTenant(1, async () => {
        const values = randomValues(new Random(seed));
        const row = { ...DEFAULTS, ...values, touched: false, version: 1 };
        const expected = { isRefused: !isValid(row), rows: isValid(row) ? [row] : [] };
        for (const { name, insert } of paths.filter((path) => path.insert)) {
          const found = await outcome((place, sku) => insert?.(place, { sku, ...structuredClone(values) }));
          expect({ name, ...found }).toEqual({ name, ...expected });
        }
      }),
    );

    test.each(seeds)('a stored row, seed %i', (seed) =>
      db.withTenant(1, async () => {
        const random = new Random(seed + 1000);
        const stored = { ...randomValues(random), low: 1, note: 'old' };
        const values = { note: 'new', ...randomValues(random) };
        const before = { ...DEFAULTS, ...stored, touched: false, version: 1 };
        const after = { ...before, ...values, touched: true, version: 2 };
        for (const { name, update } of paths.filter((path) => path.update && !path.onlyMoves)) {
          const write = async (place: Place, sku: string) =>
            update?.(place, await Item.objects.get({ sku }), structuredClone(values));
          const found = await outcome(write, stored);
          // An upsert may have to insert its row, so that must be valid too. A QuerySet has no row to validate.
          const isRefused =
            name === "A QuerySet's `update`"
              ? after.low < 0
              : !isValid(after) || (name === 'An upsert' && !isValid({ ...DEFAULTS, ...values }));
          expect({ name, ...found }).toEqual({ name, isRefused, rows: [isRefused ? before : after] });
        }
      }),
    );
  });
});
