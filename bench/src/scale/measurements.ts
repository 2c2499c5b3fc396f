import { POSTS } from '../data/rows.js';
import { atMost, type Finding, findingsTable } from '../report/findings.js';
import { median, withSpread } from '../report/statistics.js';
import { runProbe, type Setting } from './probe.js';
import type * as classRows from './probes/class-rows.js';
import type * as completion from './probes/completion.js';
import type * as definition from './probes/definition.js';
import type * as growth from './probes/growth.js';
import type * as hookStart from './probes/hook-start.js';
import type * as iterate from './probes/iterate.js';
import type * as memory from './probes/memory.js';
import type * as queryGrowth from './probes/query-growth.js';
import type * as shapes from './probes/shapes.js';
import type * as startUp from './probes/start-up.js';

const MEGABYTE = 2 ** 20;
const HEAP_MEGABYTES = 128;
// Ten times the rows outgrow the young generation and the processor's caches, for the floor as well.
// A cost that is quadratic would show as 10.
const FLAT = 1.5;
// On this heap, that is a few dozen bytes for each further shape.
const BOUNDED = 1.1;
// A cold start is short and varies a lot.
const STARTS_A_ROUND = 3;

async function fill({ tables }: Setting, posts: number): Promise<void> {
  await tables.fill(posts);
  await tables.analyze();
}

function megabytes(bytes: number): string {
  return `${(bytes / MEGABYTE).toFixed(1)} MB`;
}

function quotient(part: number, whole: number, show: (value: number) => string): string {
  return `${(part / whole).toFixed(2)} (${show(part)} against ${show(whole)})`;
}

export const MEASUREMENTS = {
  async growth(setting: Setting): Promise<Finding[]> {
    const { url, rounds } = setting;
    await fill(setting, 100_000);
    const ours = await runProbe<typeof growth.measure>('growth', ['modelsmith', url, 100_000, rounds]);
    const floor = await runProbe<typeof growth.measure>('growth', ['floor', url, 100_000, rounds]);
    return Object.entries(ours).map(([title, ratios]) => {
      const measured = `${withSpread(ratios)}; the floor ${median(floor[title] ?? []).toFixed(2)}`;
      return atMost(`${title}: time a row at 100,000 against 10,000`, median(ratios), FLAT, measured);
    });
  },

  async 'query-growth'(setting: Setting): Promise<Finding[]> {
    await fill(setting, POSTS);
    const found = await runProbe<typeof queryGrowth.measure>('query-growth', [setting.url, setting.rounds]);
    return Object.entries(found).map(([title, ratios]) =>
      atMost(`${title}: time for each at four times as many`, median(ratios), FLAT, withSpread(ratios)),
    );
  },

  async iterate(setting: Setting): Promise<Finding[]> {
    await fill(setting, 1_000_000);
    const flags = [`--max-old-space-size=${HEAP_MEGABYTES}`];
    const peak = await runProbe<typeof iterate.measure>('iterate', [setting.url, 1_000_000], flags);
    const limit = HEAP_MEGABYTES * MEGABYTE;
    const what = '`iterate()` over a million rows: peak heap against the limit';
    return [atMost(what, peak / limit, 1, quotient(peak, limit, megabytes))];
  },

  async memory(setting: Setting): Promise<Finding[]> {
    await fill(setting, 100_000);
    const weigh = (name: 'floor' | 'modelsmith'): Promise<number> =>
      runProbe<typeof memory.measure>('memory', [name, setting.url, 100_000], ['--expose-gc']);
    const [instance, row] = [await weigh('modelsmith'), await weigh('floor')];
    const measured = quotient(instance, row, (bytes) => `${Math.round(bytes)} bytes`);
    return [atMost("An instance's memory against a plain row's", instance / row, 2.5, measured)];
  },

  async shapes(setting: Setting): Promise<Finding[]> {
    await fill(setting, POSTS);
    const { early, late } = await runProbe<typeof shapes.measure>('shapes', [setting.url], ['--expose-gc']);
    const after = 'after 100,000 query shapes against 10,000';
    return [
      atMost(`Heap ${after}`, late.heap / early.heap, BOUNDED, quotient(late.heap, early.heap, megabytes)),
      atMost(
        `Prepared statements ${after}`,
        late.statements / early.statements,
        1,
        quotient(late.statements, early.statements, String),
      ),
    ];
  },

  async definition({ url, rounds }: Setting): Promise<Finding[]> {
    const ratios: number[] = [];
    for (let round = 0; round < rounds * STARTS_A_ROUND; round++) {
      ratios.push(await runProbe<typeof definition.measure>('definition', [url]));
    }
    const what = 'Defining 100 models of 12 fields against importing zod and drizzle-orm';
    return [atMost(what, median(ratios), 1, withSpread(ratios))];
  },

  async 'class-rows'(setting: Setting): Promise<Finding[]> {
    await fill(setting, 10_000);
    const ratios = await runProbe<typeof classRows.measure>('class-rows', [
      setting.url,
      10_000,
      setting.rounds,
    ]);
    return [
      atMost(
        "Loading 10,000 rows of a class model against a plain model's",
        median(ratios),
        1.1,
        withSpread(ratios),
      ),
    ];
  },

  /** On the running Node, and on the one whose program is in `NODE_24`. Only hooks in the main thread have a target. */
  async hook({ rounds }: Setting): Promise<Finding[]> {
    const findings: Finding[] = [];
    for (const node of new Set([process.execPath, process.env.NODE_24 ?? process.execPath])) {
      const { version, cached, first } = await runProbe<typeof hookStart.measure>('hook-start', [
        node,
        rounds * STARTS_A_ROUND,
      ]);
      const what = `Starting 300 modules under the subclass hook against without it, on Node ${version}`;
      const measured = `${withSpread(cached)}; with an empty cache ${median(first).toFixed(2)}`;
      const hasTarget = Number.parseInt(version.slice(1), 10) >= 24;
      findings.push(
        hasTarget
          ? atMost(what, median(cached), 1.3, measured)
          : { what, measured, target: 'none set', met: true },
      );
    }
    return findings;
  },

  /** The slowest of nine places where a path goes. A row's keys need the models' types, as a path does. */
  async completion({ rounds }: Setting): Promise<Finding[]> {
    const findings: Finding[] = [];
    for (const models of [2, 500]) {
      const { unrelated, row, slowest } = await runProbe<typeof completion.measure>('completion', [
        models,
        rounds,
      ]);
      for (const [keys, plain] of Object.entries({ 'a row': row, 'an unrelated type': unrelated })) {
        const what = `Completing a path after an edit against \`keyof\` ${keys}, with ${models} models`;
        const measured = quotient(slowest, plain, (time) => `${Math.round(time)} ms`);
        findings.push(atMost(what, slowest / plain, 10, measured));
      }
    }
    return findings;
  },

  async 'start-up'(setting: Setting): Promise<Finding[]> {
    await fill(setting, POSTS);
    const { unwanted, all } = await runProbe<typeof startUp.measure>('start-up', [setting.url]);
    const what = 'Scripts of other drivers, the hook or the command loaded by a Postgres user';
    return [{ what, measured: `${unwanted} of ${all}`, target: 'none', met: unwanted === 0 }];
  },
};

export type MeasurementName = keyof typeof MEASUREMENTS;

export async function measureScale(names: readonly MeasurementName[], setting: Setting): Promise<string> {
  const findings: Finding[] = [];
  console.error(`Measuring ${names.join(', ')}`);
  for (const name of names) {
    const start = performance.now();
    findings.push(...(await MEASUREMENTS[name](setting)));
    console.error(`Measured ${name} in ${Math.round((performance.now() - start) / 1000)} s`);
  }
  return findingsTable(findings);
}
