import { definePlugin } from '../api.js';
import { type CallSite, wrapMethods } from '../class/wrap-methods.js';
import { argumentError } from '../errors.js';
import type { Plugin } from '../types/index.js';
import { type Outcome, watchOutcome } from './outcome.js';

/** The start of a call, or its end. */
export type TraceEvent = CallSite & { readonly args: readonly unknown[] } & (
    | { readonly type: 'call' }
    | Outcome
  );

/**
 * Tells `log` of each call of a method, and of what it returned or threw.
 *
 * @example
 * defineClass('Mailer', { plugins: [trace(console.log)], methods: { send() {} } });
 */
export function trace(log: (event: TraceEvent) => void): Plugin {
  if (typeof log !== 'function') throw argumentError('trace() takes a function: trace(console.log).');
  return definePlugin({
    name: 'trace',
    prepare(draft) {
      wrapMethods(draft, ({ className, method, args }, next) => {
        log({ type: 'call', className, method, args });
        return watchOutcome(next, (outcome) => log({ ...outcome, className, method, args }));
      });
    },
  });
}
