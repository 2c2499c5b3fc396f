// Reads the table of guarantees from the manual, and tries each of its cells.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { ModelsmithError, StaleInstanceError, ValidationError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { root } from '../../../../test/support/run.js';
import { defineStock, type Loose, PATHS, type Path, type Place } from './paths.js';

const page = readFileSync(join(root, 'docs/writing.md'), 'utf8');
const [[, ...guarantees] = [], , ...table] = (/^\| Path .*(?:\n\|.*)+/m.exec(page)?.[0] ?? '')
  .split('\n')
  .map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );

test('the table has every path', () => {
  expect(table.map(([name]) => name)).toEqual(Object.keys(PATHS));
});

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  const stock = defineStock(db, 'Guarded');
  const { Shelf, Item, calls } = stock;
  let skus = 0;

  /** One use of a path. Its row is given as it was stored before and after. */
  interface Trial {
    readonly before: Loose;
    readonly after: Loose;
    readonly error: unknown;
    readonly heard: string[];
    readonly ownSaves: number;
    readonly shelfId: number;
  }

  interface Setting {
    /** What the stored row holds, unbeknown to its instance. */
    readonly stored?: object;
    readonly values?: object;
    readonly tenant?: number;
    /** Whether to go through the related set of a shelf that does not have the stored row. */
    readonly onOtherShelf?: boolean;
  }

  async function attempt(path: Path, kind: 'insert' | 'update', setting: Setting): Promise<Trial> {
    const { stored, values = { note: 'new' }, tenant = 1, onOtherShelf } = setting;
    const sku = `sku ${++skus}`;
    const row = Item.objects.unscoped().filter({ sku });
    const read = async (): Promise<Loose> => (await db.acrossTenants<Loose>(() => row.values()))[0];
    let shelf = await Shelf.objects.create({});
    const instance = await db.withTenant(1, async () => {
      if (kind === 'insert') return undefined;
      await Item.objects.bulkCreate([
        { sku, shelf, tag: {}, high: 5, ...stored, version: 2, ...('low' in (stored ?? {}) && { low: 0 }) },
      ]);
      if (stored && 'low' in stored) await row.update(stored);
      return row.get();
    });
    if (onOtherShelf) shelf = await Shelf.objects.create({});
    const place: Place = { ...stock, shelf, rows: onOtherShelf ? shelf.items : Item.objects };
    const before = await read();
    const heard: string[] = [];
    const disconnects = ['preSave', 'postSave'].map((name) =>
      Item.signals[name].connect(() => heard.push(name)),
    );
    calls.save = 0;
    const write = () =>
      instance ? path.update?.(place, instance, values) : path.insert?.(place, { sku, ...values });
    const error = await db.withTenant(tenant, write).then(
      () => undefined,
      (failure) => (failure instanceof ModelsmithError ? failure : Promise.reject(failure)),
    );
    for (const disconnect of disconnects) disconnect();
    return { before, after: await read(), error, heard, ownSaves: calls.save, shelfId: shelf.id };
  }

  const isUntouched = ({ before, after }: Trial): boolean => JSON.stringify(before) === JSON.stringify(after);
  const isRefused = (trial: Trial, Kind: typeof ModelsmithError | typeof ValidationError): boolean =>
    trial.error instanceof Kind && isUntouched(trial);

  /** Whether a guarantee holds on a path. Undefined where it does not arise. */
  type Probe = (
    run: (setting: Setting) => Promise<Trial>,
    path: Path,
    kind: 'insert' | 'update',
  ) => Promise<boolean | undefined>;
  const onStored =
    (setting: Setting): Probe =>
    async (run, _, kind) =>
      kind === 'update' ? isUntouched(await run(setting)) : undefined;

  const PROBES: Record<string, Probe> = {
    Fields: async (run, { onlyMoves }) =>
      onlyMoves ? undefined : isRefused(await run({ values: { low: -1 } }), ValidationError),
    async Defaults(run, _, kind) {
      const { after, error } = await run({});
      return (
        !error &&
        after.rank === 7 &&
        after.high === (kind === 'insert' ? 100 : 5) &&
        after.touched === (kind === 'update')
      );
    },
    async '`validate`'(run, { onlyMoves }, kind) {
      const broken = { low: kind === 'insert' ? 150 : 50 };
      return isRefused(await run(onlyMoves ? { stored: broken } : { values: broken }), ValidationError);
    },
    'Save signals': async (run) => (await run({})).heard.join() === 'preSave,postSave',
    'Own `save()`': async (run) => (await run({})).ownSaves === 1,
    async Version(run, { onlyMoves }, kind) {
      if (kind === 'insert') return undefined;
      if ((await run({})).after.version !== 3) return false;
      if (onlyMoves) return true;
      const stale = await run({ values: { note: 'new', version: 1 } });
      return isRefused(stale, StaleInstanceError) || isRefused(stale, ValidationError);
    },
    Scope: onStored({ stored: { open: false } }),
    Deleted: onStored({ stored: { deletedAt: new Date(0) } }),
    async Owner(run, { usesRows }, kind) {
      if (!usesRows) return undefined;
      const trial = await run({ onOtherShelf: true });
      return kind === 'update' ? isUntouched(trial) : trial.after.shelfId === trial.shelfId;
    },
    async Tenant(run, _, kind) {
      const trial = await run({ tenant: 2 });
      return kind === 'update' ? isUntouched(trial) : trial.after.orgId === 2;
    },
  };

  test('the table has every guarantee', () => {
    expect(guarantees).toEqual(Object.keys(PROBES));
  });

  test.each(table)('%s', async (name = '', ...cells) => {
    const found: Record<string, string> = {};
    for (const [guarantee, probe] of Object.entries(PROBES)) {
      const answers = new Set<string>();
      for (const path of PATHS[name] ?? []) {
        for (const kind of (['insert', 'update'] as const).filter((one) => path[one])) {
          const holds = await probe((setting) => attempt(path, kind, setting), path, kind);
          if (holds !== undefined) answers.add(holds ? 'yes' : 'no');
        }
      }
      found[guarantee] = [...answers].join(' and ') || '–';
    }
    expect(found).toEqual(Object.fromEntries(guarantees.map((guarantee, at) => [guarantee, cells[at]])));
  });
});
