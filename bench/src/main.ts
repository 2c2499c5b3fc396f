import { profile } from './compare/profile.js';
import { withRelay } from './compare/relay.js';
import { playRounds } from './compare/rounds.js';
import { summarize } from './compare/summary.js';
import { CONTENDERS } from './contenders/roster.js';
import type { Tables } from './data/tables.js';
import { IS_OLD_NODE, rerunOnNewerNode } from './newer-node.js';
import { type Options, parseOptions, USAGE } from './options.js';
import { describeMachine } from './report/machine.js';
import { measureScale } from './scale/measurements.js';
import { withServer } from './server.js';

function readOptions(): Options {
  try {
    return parseOptions(process.argv.slice(2));
  } catch (error) {
    console.error(`${error instanceof Error ? error.message : error}\n\n${USAGE}`);
    process.exit(2);
  }
}

async function measure(url: string, tables: Tables, options: Options): Promise<string> {
  if (options.part === 'scale')
    return measureScale(options.measurements, { url, tables, rounds: options.rounds });
  await tables.fill();
  await tables.analyze();
  if (options.profile) return profile(options.profile, url, tables, options);
  const compare = async (address: string): Promise<string> =>
    summarize(await playRounds(address, tables, options), options);
  return options.delay === undefined ? compare(url) : withRelay(url, options.delay, compare);
}

const options = readOptions();
const contenders = options.profile ? [options.profile] : options.contenders;
if (options.part === 'help') {
  console.log(USAGE);
} else if (IS_OLD_NODE && contenders.some((name) => CONTENDERS[name].needsNewNode)) {
  process.exitCode = await rerunOnNewerNode();
} else {
  await withServer(options.database, async (url, tables) => {
    const report = await measure(url, tables, options);
    console.log(`${report}\n\n${await describeMachine(tables, contenders)}`);
  });
}
