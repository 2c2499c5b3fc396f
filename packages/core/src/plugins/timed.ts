import type { Draft } from '../class/plugin.js';
import { host } from '../host.js';
import type { Plugin } from '../types/index.js';
import {
  type AnyMethod,
  type CallSite,
  createDecorator,
  type Interceptor,
  interceptMethods,
  type MethodWrapper,
} from './intercept.js';
import { watchOutcome } from './outcome.js';

/** How long one call took. */
export interface Timing extends CallSite {
  /** Up to the moment when it returned or, if it gave a promise, when that settled. */
  readonly durationMs: number;
  /** Whether it threw or rejected. */
  readonly failed: boolean;
}

/** Reports the duration of calls: of every method as a plugin, and of one as a decorator or a wrapper. */
export function timed(report: (timing: Timing) => void): Plugin & MethodWrapper {
  if (typeof report !== 'function') throw new TypeError('timed() takes a function: timed(console.log).');
  const measure: Interceptor = ({ className, method, args }, proceed) => {
    const start = host.performance.now();
    return watchOutcome(
      () => proceed(args),
      ({ type }) =>
        report({ className, method, durationMs: host.performance.now() - start, failed: type === 'throw' }),
    );
  };
  // The decorator's name, 'timed', is the plugin's too.
  return Object.assign(createDecorator<AnyMethod>('timed', measure), {
    prepare: (draft: Draft): void => interceptMethods(draft, measure),
  });
}
