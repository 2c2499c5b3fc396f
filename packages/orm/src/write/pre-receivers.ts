// A pre-receiver that writes its own instance would be called again by that write, without end.
import { AsyncLocalStorage } from 'node:async_hooks';
import { QueryDefinitionError } from '../errors.js';
import { type Instance, mappingOf } from '../model/mapping.js';
import { isSaved, stateOf } from '../model/state.js';

type Write = 'save' | 'delete';

/** The pre-receivers of one write, while they run. */
interface Receiving {
  readonly instance: Instance;
  readonly write: Write;
  readonly outer: Receiving | undefined;
  isOver: boolean;
}

const receiving = new AsyncLocalStorage<Receiving>();
// A receiver may turn a soft delete into a hard one, or save another copy of its row, and see to it that this ends.
const MOST_NESTED = 8;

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
    const { instance } = frame;
    if (frame.isOver || frame.write !== write) continue;
    if (write === 'save' && instances.includes(instance)) throw endless(instance, write);
    if (instances.some((other) => isSameRow(instance, other)) && ++depth > MOST_NESTED)
      throw endless(instance, write);
  }
}

function isSameRow(a: Instance, b: Instance): boolean {
  if (a === b) return true;
  if (a.constructor !== b.constructor || !isSaved(a) || !isSaved(b)) return false;
  const { key } = mappingOf(a.constructor);
  return key.length > 0 && key.every((column) => stateOf(a).stored(column) === stateOf(b).stored(column));
}

function endless({ constructor: { name: model } }: Instance, write: Write): Error {
  const [signal, remedy] =
    write === 'save'
      ? ['preSave or preUpdate', 'Only assign to it: what a receiver assigns is stored']
      : ['preDelete', 'Leave that to the caller'];
  return new QueryDefinitionError(
    `${model}: a ${signal} receiver cannot ${write} its own instance, which would call it again. ${remedy}.`,
    { model },
  );
}
