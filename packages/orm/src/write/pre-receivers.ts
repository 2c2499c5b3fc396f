// A pre-receiver that writes its own instance would be called again by that write, without end.
import { AsyncLocalStorage } from 'node:async_hooks';
import { QueryDefinitionError } from '../errors.js';
import type { Instance } from '../model/mapping.js';

type Write = 'save' | 'delete';

/** The pre-receivers of one write, while they run. */
interface Receiving {
  readonly instance: Instance;
  readonly write: Write;
  readonly outer: Receiving | undefined;
  isOver: boolean;
}

const receiving = new AsyncLocalStorage<Receiving>();
// A receiver may turn a soft delete into a hard one, and see to it that this happens once.
const MOST_NESTED: Readonly<Record<Write, number>> = { save: 0, delete: 8 };

export async function asPreReceivers(
  instance: Instance,
  write: Write,
  send: () => Promise<void>,
): Promise<void> {
  const frame: Receiving = { instance, write, outer: receiving.getStore(), isOver: false };
  try {
    await receiving.run(frame, send);
  } finally {
    frame.isOver = true;
  }
}

export function assertNotReceiving(instances: readonly Instance[], write: Write): void {
  let depth = 0;
  for (let frame = receiving.getStore(); frame; frame = frame.outer) {
    if (frame.isOver || frame.write !== write || !instances.includes(frame.instance)) continue;
    if (++depth <= MOST_NESTED[write]) continue;
    const model = frame.instance.constructor.name;
    const remedy =
      write === 'save' ? 'Only assign to it: what a receiver assigns is stored' : 'Leave that to the caller';
    throw new QueryDefinitionError(
      `${model}: a ${write === 'save' ? 'preSave or preUpdate' : 'preDelete'} receiver cannot ${write} its own instance, which would call it again. ${remedy}.`,
      { model },
    );
  }
}
