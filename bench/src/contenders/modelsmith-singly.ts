import type { Contender } from './contender.js';
import { connect as connectWith } from './modelsmith.js';

/** Modelsmith without merged reads and COPY, to show how much of its time they account for. */
export function connect(url: string): Contender {
  return connectWith(url, { batchReads: false, copy: false });
}
