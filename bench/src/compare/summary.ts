import { CONTENDERS, type ContenderName } from '../contenders/roster.js';
import type { Options } from '../options.js';
import { atMost, type Finding, findingsTable } from '../report/findings.js';
import { markdownTable } from '../report/markdown.js';
import { geometricMean, median, withSpread } from '../report/statistics.js';
import type { Sample } from './rounds.js';
import { WORKLOADS, type WorkloadName } from './workloads.js';

/** Times as multiples of the floor's time in the same round. */
class Ratios {
  constructor(
    readonly samples: readonly Sample[],
    readonly workloads: readonly WorkloadName[],
  ) {}

  milliseconds(contender: ContenderName, workload: WorkloadName): number[] {
    return this.samples
      .filter((sample) => sample.contender === contender && sample.workload === workload)
      .map(({ milliseconds }) => milliseconds);
  }

  byRound(contender: ContenderName, workload: WorkloadName): number[] {
    const floor = this.milliseconds('floor', workload);
    return this.milliseconds(contender, workload).map((time, round) => time / (floor[round] ?? Number.NaN));
  }

  median(contender: ContenderName, workload: WorkloadName): number {
    return median(this.byRound(contender, workload));
  }

  mean(contender: ContenderName): number {
    return geometricMean(this.workloads.map((workload) => this.median(contender, workload)));
  }
}

function ratiosTable(ratios: Ratios, others: readonly ContenderName[]): string {
  const rows = ratios.workloads.map((workload) => [
    WORKLOADS[workload].title,
    `${median(ratios.milliseconds('floor', workload)).toPrecision(3)} ms`,
    ...others.map((name) => withSpread(ratios.byRound(name, workload))),
  ]);
  const means = ['**Geometric mean**', '', ...others.map((name) => `**${ratios.mean(name).toFixed(2)}**`)];
  return markdownTable(
    ['Workload', CONTENDERS.floor, ...others.map((name) => CONTENDERS[name])],
    [...rows, means],
  );
}

function findings(ratios: Ratios, others: readonly ContenderName[]): Finding[] {
  const ours = (workload: WorkloadName): number => ratios.median('modelsmith', workload);
  const worst = ratios.workloads.reduce((a, b) => (ours(b) > ours(a) ? b : a));
  const found = [
    atMost('Geometric mean, against the floor', ratios.mean('modelsmith'), 1.25),
    atMost(`Worst workload (${WORKLOADS[worst].title}), against the floor`, ours(worst), 1.5),
  ];
  for (const peer of others.filter((name) => name !== 'modelsmith')) {
    const lost = ratios.workloads.filter((workload) => ours(workload) >= ratios.median(peer, workload));
    const what = `Workloads lost to ${CONTENDERS[peer]}`;
    const measured = lost.map((workload) => WORKLOADS[workload].title).join('; ') || 'none';
    if (peer !== 'drizzle-prepared') {
      found.push({ what, measured, target: 'none', met: lost.length === 0 });
      continue;
    }
    const lead = ratios.mean(peer) / ratios.mean('modelsmith');
    found.push(
      {
        what: `Mean of ${CONTENDERS[peer]}, against ours`,
        measured: lead.toFixed(2),
        target: 'at least 1.5',
        met: lead >= 1.5,
      },
      { what, measured },
    );
  }
  return found;
}

/** The table of ratios and, if Modelsmith took part, how it stands against its targets. */
export function summarize(samples: readonly Sample[], options: Options): string {
  const ratios = new Ratios(samples, options.workloads);
  const others = options.contenders.filter((name) => name !== 'floor');
  const sections = [
    `Times as multiples of the floor's: the median of ${options.rounds} rounds of ${options.turn} ms turns, with the quartiles.`,
    ratiosTable(ratios, others),
  ];
  if (others.includes('modelsmith')) sections.push(findingsTable(findings(ratios, others)));
  return sections.join('\n\n');
}
