/** Keeps account of the suites that were skipped for want of a server, across Jest's workers. */
import { appendFileSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { SERVERS } from './servers.js';

export function recordLeftOut(server, suite) {
  appendFileSync(process.env.TEST_LEFT_OUT, `${server}\t${suite}\n`);
}

/** The closing lines of a run. It is empty if nothing was left out. */
export function takeLeftOutReport() {
  const file = process.env.TEST_LEFT_OUT;
  if (!existsSync(file)) return '';
  const entries = [...new Set(readFileSync(file, 'utf8').trim().split('\n'))]
    .sort()
    .map((line) => line.split('\t'));
  rmSync(file);
  return Object.entries(SERVERS)
    .flatMap(([name, { remedy }]) => {
      const suites = entries.filter(([server]) => server === name).map(([, suite]) => `  ${suite}`);
      if (suites.length === 0) return [];
      return [`No ${name} server was found, so the tests that need one were left out of:`, ...suites, remedy];
    })
    .join('\n');
}
