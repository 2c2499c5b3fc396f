// The process of one contender. It idles until it is asked to run a workload.

import type { Profiler } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { serve } from '../child.js';
import { type ContenderName, connectContender } from '../contenders/roster.js';
import { Answers } from '../data/answers.js';
import { POSTS } from '../data/rows.js';
import type { DatabaseName } from '../data/tables.js';
import { WORKLOADS, type WorkloadName } from './workloads.js';

/** What a run of operations took. `written` also has the keys of the untimed ones. */
export interface Burst {
  readonly operations: number;
  readonly milliseconds: number;
  readonly written: readonly number[];
}

const SAMPLING_MICROSECONDS = 200;

const [name, url, database] = process.argv.slice(2) as [ContenderName, string, DatabaseName];
const answers = new Answers(POSTS);
const contender = await connectContender(name, url, database);
const inspector = new Session();

const calls = {
  /** Runs at least one timed operation, and goes on until they add up to `budget` milliseconds. */
  async run(workloadName: WorkloadName, budget: number): Promise<Burst> {
    const workload = WORKLOADS[workloadName];
    const context = { answers, written: [] };
    let milliseconds = 0;
    let n = 0;
    for (; n <= workload.leadIn || milliseconds < budget; n++) {
      const input = workload.input(n);
      const start = performance.now();
      const answer = await workload.run(contender, input);
      if (n >= workload.leadIn) milliseconds += performance.now() - start;
      workload.check(answer, input, context);
    }
    return { operations: n - workload.leadIn, milliseconds, written: context.written };
  },

  async startProfile(): Promise<void> {
    inspector.connect();
    await inspector.post('Profiler.enable');
    await inspector.post('Profiler.setSamplingInterval', { interval: SAMPLING_MICROSECONDS });
    await inspector.post('Profiler.start');
  },

  async stopProfile(): Promise<Profiler.Profile> {
    const { profile } = await inspector.post('Profiler.stop');
    inspector.disconnect();
    return profile;
  },

  async close(): Promise<void> {
    await contender.close();
  },
};

export type ContenderCalls = typeof calls;

serve(calls);
