import { expect, test } from '@jest/globals';
import { createSignal, defineModel, receiver, setCommitScheduler, signals } from 'modelsmith/core';
import { untyped } from './failures.js';

test('receivers are awaited one by one, and the first that throws stops the rest', async () => {
  const signal = createSignal<number>();
  const log: string[] = [];
  signal.connect(async (value) => {
    await new Promise((resolve) => setTimeout(resolve));
    log.push(`slow ${value}`);
    if (value === 2) throw new Error('refused');
  });
  signal.connect((value) => log.push(`fast ${value}`));
  await signal.send(1);
  await expect(signal.send(2)).rejects.toThrow('refused');
  expect(log).toEqual(['slow 1', 'fast 1', 'slow 2']);
});

test('a misspelt option of connect is refused', () => {
  const signal = createSignal();
  expect(() => signal.connect(() => {}, { onCommit: true } as never)).toThrow(/'onCommit'.*afterCommit/);
  expect(signal.hasReceivers).toBe(false);
});

test('disconnecting removes that one connection, however often it is done', async () => {
  const signal = createSignal();
  let count = 0;
  const hear = (): number => count++;
  const [first, second] = [signal.connect(hear), signal.connect(hear)];
  first();
  first();
  await signal.send();
  expect([count, signal.hasReceivers]).toEqual([1, true]);
  second();
  expect(signal.hasReceivers).toBe(false);
});

test('connecting and disconnecting during a send affect only later ones', async () => {
  const signal = createSignal();
  const log: string[] = [];
  const stop = signal.connect(() => {
    stop();
    signal.connect(() => log.push('late'));
  });
  signal.connect(() => log.push('next'));
  await signal.send();
  await signal.send();
  expect(log).toEqual(['next', 'next', 'late']);
});

test('the global signal and each ancestor hear a child once, first, and siblings never', async () => {
  const Root = defineModel('Root', { abstract: true });
  const Left = defineModel('Left', { abstract: true, extends: Root });
  const Right = defineModel('Right', { abstract: true, extends: Root });
  const Leaf = defineModel('Leaf', { extends: [Left, Right] });
  const Sibling = defineModel('Sibling', { extends: Left });
  const log: string[] = [];
  expect(Leaf.signals.preDelete.hasReceivers).toBe(false);
  for (const Model of [Sibling, Leaf, Right, Left, Root]) {
    Model.signals.preDelete.connect(() => log.push(Model.meta.name));
  }
  const stop = signals.preDelete.connect(({ model }) => log.push(`any ${model.name}`));
  await Leaf.signals.preDelete.send({ model: Leaf, instance: new Leaf() });
  stop();
  expect(log).toEqual(['any Leaf', 'Root', 'Left', 'Right', 'Leaf']);
  expect(Leaf.signals.postDelete.hasReceivers).toBe(false);
});

test('an afterCommit receiver waits only where a scheduler holds it back', async () => {
  const signal = createSignal<string>();
  const log: string[] = [];
  const held: (() => unknown)[] = [];
  signal.connect((text) => log.push(text), { afterCommit: true });
  await signal.send('outside');
  setCommitScheduler((work) => held.push(work) > 0);
  await signal.send('inside');
  await signal.send('own scheduler', () => false);
  setCommitScheduler(() => false);
  for (const work of held) work();
  expect(log).toEqual(['outside', 'own scheduler', 'inside']);
});

test('misuse is explained', () => {
  expect(() => createSignal().connect(untyped(undefined))).toThrow(/takes a function/);
  expect(() => receiver()).toThrow(/takes signals/);
  expect(() => receiver(untyped(undefined))).toThrow(/takes signals/);
  const decorate = receiver(createSignal());
  expect(() => decorate(() => {}, untyped({ name: 'hear', static: false }))).toThrow(/static method/);
  expect(() => decorate({}, 'hear', {})).toThrow(/static method/);
});
