import { parseArgs } from 'node:util';
import { WORKLOADS, type WorkloadName } from './compare/workloads.js';
import { CONTENDERS, type ContenderName, EVERYWHERE } from './contenders/roster.js';
import { DATABASES, type DatabaseName } from './data/tables.js';
import { MEASUREMENTS, type MeasurementName } from './scale/measurements.js';

export interface Options {
  readonly part: 'compare' | 'scale' | 'help';
  readonly database: DatabaseName;
  /** The milliseconds that a relay adds in each direction. */
  readonly delay: number | undefined;
  /** Always starts with the floor. */
  readonly contenders: readonly ContenderName[];
  readonly workloads: readonly WorkloadName[];
  readonly measurements: readonly MeasurementName[];
  readonly rounds: number;
  /** The timed milliseconds of one turn. */
  readonly turn: number;
  /** The same for the turn that warms a contender up on a workload. */
  readonly warmUp: number;
  readonly profile: ContenderName | undefined;
}

const EARLIER: ContenderName = 'modelsmith-earlier';

const DEFAULTS = { rounds: 8, scaleRounds: 3, turn: 150, warmUp: 600 };

export const USAGE = `npm run bench -- [options]          compares Modelsmith with hand-written SQL and other ORMs
  --database NAME     one of ${DATABASES.join(', ')}; beyond Postgres, only the floor and Drizzle take part
  --delay MS          goes through a loopback relay that adds this much each way
  --contenders a,b    of ${Object.keys(CONTENDERS)
    .filter((name) => name !== EARLIER)
    .join(', ')}; the floor always runs
  --against COMMIT    adds Modelsmith as it was at that commit
  --workloads a,b     of ${Object.keys(WORKLOADS).join(', ')}
  --rounds N          ${DEFAULTS.rounds} by default
  --turn MS           timed work in one turn, ${DEFAULTS.turn} by default
  --warm-up MS        for each contender and workload, ${DEFAULTS.warmUp} by default
  --profile NAME      writes that contender's CPU profiles to bench/profiles instead of comparing

npm run bench -- scale [options]    measures Modelsmith's growth, memory and start-up
  --only a,b          of ${Object.keys(MEASUREMENTS).join(', ')}
  --rounds N          for the timed ones, ${DEFAULTS.scaleRounds} by default

  --no-build          for either: reuses the last run's install and build`;

function pick<Name extends string>(
  flag: string,
  list: string | undefined,
  table: Record<Name, unknown>,
): Name[] {
  const known = Object.keys(table) as Name[];
  if (list === undefined) return known;
  const wanted = list.split(',');
  const unknown = wanted.find((name) => !Object.hasOwn(table, name));
  if (unknown !== undefined)
    throw new Error(`--${flag} has no '${unknown}'. Choose from ${known.join(', ')}.`);
  return known.filter((name) => wanted.includes(name));
}

function count(flag: string, text: string | undefined, fallback: number): number {
  if (text === undefined) return fallback;
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${flag} takes a whole number above 0, not '${text}'.`);
  return Number(text);
}

export function parseOptions(args: string[]): Options {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      database: text,
      delay: text,
      contenders: text,
      against: text,
      workloads: text,
      only: text,
      rounds: text,
      turn: text,
      'warm-up': text,
      profile: text,
      'no-build': { type: 'boolean' },
      help: { type: 'boolean' },
    },
  });
  const scale = positionals.join(' ') === 'scale';
  if (!scale && positionals.length > 0)
    throw new Error(`There is no part called '${positionals.join(' ')}'.`);
  const misplaced = (
    scale
      ? ['database', 'delay', 'contenders', 'against', 'workloads', 'turn', 'warm-up', 'profile']
      : ['only']
  ).find((flag) => flag in values);
  if (misplaced) throw new Error(`--${misplaced} belongs to the other part.`);
  const profiled = values.profile === undefined ? [] : pick('profile', values.profile, CONTENDERS);
  if (profiled.length > 1) throw new Error('--profile takes one contender.');
  const database = DATABASES.find((name) => name === (values.database ?? 'postgres'));
  if (!database) throw new Error(`--database takes one of ${DATABASES.join(', ')}.`);
  if (database === 'sqlite' && values.delay) throw new Error('--delay needs a server, and SQLite has none.');
  const able =
    database === 'postgres'
      ? CONTENDERS
      : (Object.fromEntries(EVERYWHERE.map((name) => [name, CONTENDERS[name]])) as typeof CONTENDERS);
  const contenders = pick('contenders', scale ? 'modelsmith' : values.contenders, able);
  const part = scale ? 'scale' : 'compare';
  return {
    part: values.help ? 'help' : part,
    database,
    delay: values.delay === undefined ? undefined : count('delay', values.delay, 0),
    contenders: [
      'floor',
      ...contenders.filter((name) => name !== 'floor' && name !== EARLIER),
      ...(values.against === undefined ? [] : [EARLIER]),
    ],
    workloads: pick('workloads', values.workloads, WORKLOADS),
    measurements: pick('only', values.only, MEASUREMENTS),
    rounds: count('rounds', values.rounds, scale ? DEFAULTS.scaleRounds : DEFAULTS.rounds),
    turn: count('turn', values.turn, DEFAULTS.turn),
    warmUp: count('warm-up', values['warm-up'], DEFAULTS.warmUp),
    profile: profiled[0],
  };
}
