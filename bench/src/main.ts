import { profile } from './compare/profile.js';
import { playRounds } from './compare/rounds.js';
import { summarize } from './compare/summary.js';
import type { Tables } from './data/tables.js';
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
  return summarize(await playRounds(url, tables, options), options);
}

const options = readOptions();
if (options.part === 'help') {
  console.log(USAGE);
} else {
  await withServer(async (url, tables) => {
    const report = await measure(url, tables, options);
    const contenders = options.profile ? [options.profile] : options.contenders;
    console.log(`${report}\n\n${describeMachine(await tables.serverVersion(), contenders)}`);
  });
}
