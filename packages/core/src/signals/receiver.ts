import { argumentError } from '../errors.js';
import type { Signal } from './signal.js';

type PayloadOf<S> = S extends Signal<infer Payload> ? Payload : never;
type Method<Payload> = (payload: Payload) => unknown;

/** A decorator for a static method, standard or under `experimentalDecorators`. */
interface ReceiverDecorator<Payload> {
  (method: Method<Payload>, context: ClassMethodDecoratorContext & { readonly static: true }): void;
  <M extends Method<Payload>>(
    owner: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<M>,
  ): void;
}

/**
 * A decorator that connects a static method to signals.
 *
 * @example
 * const opened = createSignal<string>();
 * class Log {@receiver(opened) static write(name: string) { console.log(name); }}
 */
export function receiver<Signals extends readonly Pick<Signal<unknown>, 'hasReceivers'>[]>(
  ...signals: Signals
): ReceiverDecorator<PayloadOf<Signals[number]>> {
  const isSignal = (signal: unknown): signal is Signal<unknown> =>
    typeof (signal as Partial<Signal<unknown>> | undefined)?.connect === 'function';
  const targets = signals.filter(isSignal);
  if (targets.length === 0 || targets.length < signals.length) {
    throw argumentError('@receiver takes signals, such as @receiver(Book.signals.postSave).');
  }

  function connect(owner: unknown, name: string | symbol): void {
    // Looked up at each send, so that other decorators on the method apply.
    const methods = owner as Record<string | symbol, Method<unknown>>;
    for (const signal of targets) signal.connect((payload) => methods[name]?.(payload));
  }

  return (subject: unknown, context: ClassMethodDecoratorContext | string | symbol): void => {
    const isStandard = typeof context === 'object';
    const name = isStandard ? context.name : context;
    if (isStandard ? !context.static || context.private : typeof subject !== 'function') {
      throw argumentError(`@receiver needs a public static method. Make '${String(name)}' one.`);
    }
    if (!isStandard) connect(subject, name);
    else {
      context.addInitializer(function (this: unknown): void {
        connect(this, name);
      });
    }
  };
}
