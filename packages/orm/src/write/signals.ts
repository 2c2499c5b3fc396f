import type { Signal } from '@modelsmith/core';
import { changesOf } from '../model/changes.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { Relation } from '../model/relation.js';
import { asPreReceivers } from './pre-receivers.js';

type SignalName = keyof Mapping['model']['signals'];

type Channel = Signal<object> & { readonly hasImmediateReceivers: boolean };

const SAVE_SIGNALS = ['preSave', 'preUpdate', 'postUpdate', 'postSave'] as const;

function signalOf(mapping: Mapping, name: SignalName): Channel {
  // Each payload's type is the business of the public types.
  return mapping.model.signals[name] as unknown as Channel;
}

export function hasSaveReceivers({ model: { signals } }: Mapping): boolean {
  return (
    signals.preSave.hasReceivers ||
    signals.postSave.hasReceivers ||
    signals.preUpdate.hasReceivers ||
    signals.postUpdate.hasReceivers
  );
}

/** Whether a receiver of a save can change it or make it fail, so that the two need a transaction. */
export function hasImmediateSaveReceivers(mapping: Mapping): boolean {
  return SAVE_SIGNALS.some((name) => signalOf(mapping, name).hasImmediateReceivers);
}

/** Sends a signal whose receivers all wait for the commit, once its write is done. Outside a transaction, they run now. */
export async function emitLate(
  mapping: Mapping,
  database: ModelRegistry,
  name: SignalName,
  payload: object,
): Promise<void> {
  const held: (() => unknown)[] = [];
  await signalOf(mapping, name).send({ model: mapping.model, ...payload }, (work) => held.push(work) > 0);
  for (const work of held) await database.onCommit(work);
}

function send(database: ModelRegistry, signal: Signal<object>, payload: object): Promise<void> {
  return signal.send(payload, (work) => {
    void database.onCommit(work);
    return true;
  });
}

/** Sends one of a model's signals, from inside the write's transaction. */
export async function emit(
  mapping: Mapping,
  database: ModelRegistry,
  name: SignalName,
  payload: object,
): Promise<void> {
  const signal = signalOf(mapping, name);
  if (signal.hasReceivers) await send(database, signal, { model: mapping.model, ...payload });
}

/** Sends a pre-signal whose `changes` show each receiver what those before it assigned. */
export async function emitWithChanges(
  mapping: Mapping,
  database: ModelRegistry,
  name: 'preSave' | 'preUpdate',
  given: { readonly instance: Instance; readonly created?: boolean },
): Promise<void> {
  const signal = signalOf(mapping, name);
  if (!signal.hasReceivers) return;
  const payload = {
    model: mapping.model,
    ...given,
    get changes(): object {
      return changesOf(mapping, given.instance);
    },
  };
  await send(database, signal, payload);
  // Fixed now, for those who read it after the write.
  Object.defineProperty(payload, 'changes', { value: payload.changes });
}

type Event = 'Delete' | 'BulkUpdate' | 'BulkDelete' | 'RelationAdd' | 'RelationRemove';

export function isHeard(mapping: Mapping, event: Event): boolean {
  return signalOf(mapping, `pre${event}`).hasReceivers || signalOf(mapping, `post${event}`).hasReceivers;
}

/** Runs a write between its pair of signals, atomically with their receivers. With none, it only runs it. */
export function between<T>(
  mapping: Mapping,
  database: ModelRegistry,
  event: Event,
  payload: Readonly<Record<string, unknown>>,
  write: () => Promise<T>,
): Promise<T> {
  if (!isHeard(mapping, event)) return write();
  return database.engine.atomic(async () => {
    const before = (): Promise<void> => emit(mapping, database, `pre${event}`, payload);
    await (event === 'Delete' ? asPreReceivers(payload.instance as Instance, 'delete', before) : before());
    const result = await write();
    const outcome = typeof result === 'number' ? { ...payload, count: result } : payload;
    await emit(mapping, database, `post${event}`, outcome);
    return result;
  });
}

/** The same, for rows that join or leave an owner's relation. */
export async function betweenRelationSignals(
  {
    relation,
    owner,
    database,
  }: { readonly relation: Relation; readonly owner: Instance; readonly database: ModelRegistry },
  event: 'RelationAdd' | 'RelationRemove',
  related: readonly Instance[],
  write: () => Promise<unknown>,
): Promise<void> {
  const payload = { instance: owner, relation: relation.name, related };
  await between(relation.owner, database, event, payload, async () => void (await write()));
}
