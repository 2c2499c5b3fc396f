import type { Draft } from '../class/plugin.js';
import type { AnyMethod } from '../class/wrap-function.js';
import { type CallSite, type Interceptor, wrapMethods } from '../class/wrap-methods.js';
import { argumentError } from '../errors.js';
import { host } from '../host.js';
import type { Plugin } from '../types/index.js';
import { createMethodWrapper, type MethodWrapper } from './method-wrapper.js';
import { watchOutcome } from './outcome.js';

/** How long one call took. */
export interface Timing extends CallSite {
  /** Up to the moment when it returned or, if it gave a promise, when that settled. */
  readonly durationMs: number;
  /** Whether it threw or rejected. */
  readonly failed: boolean;
}

/**
 * Reports the duration of calls: of every method as a plugin, and of one as a decorator or a wrapper.
 *
 * @example
 * const parse = timed(({ method, durationMs }) => console.log(method, durationMs))(JSON.parse);
 */
export function timed(report: (timing: Timing) => void): Plugin & MethodWrapper {
  if (typeof report !== 'function') throw argumentError('timed() takes a function: timed(console.log).');
  const measure: Interceptor = ({ className, method }, next) => {
    const start = host.performance.now();
    return watchOutcome(next, ({ type }) =>
      report({ className, method, durationMs: host.performance.now() - start, failed: type === 'throw' }),
    );
  };
  // The decorator's name, 'timed', is the plugin's too.
  return Object.assign(
    createMethodWrapper<AnyMethod>('timed', () => measure),
    {
      prepare: (draft: Draft): void => wrapMethods(draft, measure),
    },
  );
}
