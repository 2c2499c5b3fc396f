import { CONTENDERS, type ContenderName } from '../contenders/roster.js';
import type { DatabaseName } from '../data/tables.js';
import type { Options } from '../options.js';
import { atMost, type Finding, findingsTable } from '../report/findings.js';
import { markdownTable } from '../report/markdown.js';
import { geometricMean, median, quantile, withSpread } from '../report/statistics.js';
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

  /** The workloads that the mean is taken over. */
  get basic(): WorkloadName[] {
    return this.workloads.filter((workload) => !WORKLOADS[workload].isFurther);
  }

  mean(contender: ContenderName): number {
    return geometricMean(this.basic.map((workload) => this.median(contender, workload)));
  }
}

function ratiosTable(ratios: Ratios, others: readonly ContenderName[]): string {
  const row = (workload: WorkloadName): string[] => [
    WORKLOADS[workload].title,
    `${median(ratios.milliseconds('floor', workload)).toPrecision(3)} ms`,
    ...others.map((name) => withSpread(ratios.byRound(name, workload))),
  ];
  const { basic } = ratios;
  const means = [
    '**Geometric mean of the above**',
    '',
    ...others.map((name) => `**${ratios.mean(name).toFixed(2)}**`),
  ];
  return markdownTable(
    ['Workload', ...['floor' as const, ...others].map((name) => CONTENDERS[name].title)],
    [
      ...basic.map(row),
      ...(basic.length > 0 ? [means] : []),
      ...ratios.workloads.filter((name) => !basic.includes(name)).map(row),
    ],
  );
}

const MEAN_TARGETS: Record<DatabaseName, number> = { postgres: 1, mariadb: 1.3, sqlite: 2 };
const WORST_ON_POSTGRES = 1.35;

function findings(ratios: Ratios, others: readonly ContenderName[], database: DatabaseName): Finding[] {
  const ours = (workload: WorkloadName): number => ratios.median('modelsmith', workload);
  const found: Finding[] = [];
  if (ratios.basic.length > 0) {
    const worst = ratios.basic.reduce((a, b) => (ours(b) > ours(a) ? b : a));
    const what = `Worst workload (${WORKLOADS[worst].title}), against the floor`;
    found.push(
      atMost('Geometric mean, against the floor', ratios.mean('modelsmith'), MEAN_TARGETS[database]),
      database === 'postgres'
        ? atMost(what, ours(worst), WORST_ON_POSTGRES)
        : { what, measured: ours(worst).toFixed(2) },
    );
  }
  for (const peer of others.filter((name) => !name.startsWith('modelsmith'))) {
    const lost = ratios.workloads.filter((workload) => ours(workload) >= ratios.median(peer, workload));
    // Against statements that are prepared by hand, a tie within the quartiles will do.
    const isTie = (workload: WorkloadName): boolean =>
      peer === 'drizzle-prepared' &&
      quantile(ratios.byRound('modelsmith', workload), 0.25) <=
        quantile(ratios.byRound(peer, workload), 0.75);
    const measured =
      lost.map((workload) => `${WORKLOADS[workload].title}${isTie(workload) ? ' (a tie)' : ''}`).join('; ') ||
      'none';
    found.push({
      what: `Workloads lost to ${CONTENDERS[peer].title}`,
      measured,
      target: 'none',
      met: lost.every(isTie),
    });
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
  if (others.includes('modelsmith')) sections.push(findingsTable(findings(ratios, others, options.database)));
  return sections.join('\n\n');
}
