import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';
import { createDatabase } from 'modelsmith';
import { sqlite } from '../support/backends.js';

const url = sqlite.url();

function start(name: string) {
  const path = fileURLToPath(new URL('programs/count-forever.ts', import.meta.url));
  const child = spawn(process.execPath, ['--no-warnings', '--import', 'tsx', path, url, name], {
    timeout: 110_000,
  });
  const writer = { name, child, output: '', errors: '', exited: once(child, 'close') };
  child.stdout.on('data', (data) => (writer.output += data));
  child.stderr.on('data', (data) => (writer.errors += data));
  return writer;
}

const acknowledged = ({ output }): number => output.split('\n').length - 1;

async function writes(writer, count: number): Promise<void> {
  const goal = acknowledged(writer) + count;
  const failed = writer.exited.then(() =>
    Promise.reject(new Error(`${writer.name} ended. ${writer.errors}`)),
  );
  failed.catch(() => {});
  while (acknowledged(writer) < goal) await Promise.race([once(writer.child.stdout, 'data'), failed]);
}

test('four processes write to one file while one is killed, and no acknowledged write is lost', async () => {
  const writers = ['a', 'b', 'c', 'd'].map(start);
  const [victim, ...survivors] = writers;
  try {
    await Promise.all(writers.map((writer) => writes(writer, 25)));
    // It has just had the lock, and most likely has it again.
    await writes(victim, 1);
    victim.child.kill('SIGKILL');
    await Promise.all(survivors.map((writer) => writes(writer, 25)));
  } finally {
    for (const { child } of writers) child.stdin.end();
    await Promise.all(writers.map(({ exited }) => exited));
  }
  expect(survivors.map(({ child, errors }) => [child.exitCode, errors])).toEqual(Array(3).fill([0, '']));

  const db = createDatabase(url);
  try {
    for (const writer of writers) {
      const [{ stored, last }] = await db.raw(
        'select count(*) as stored, max(step) as last from entries where writer = ?',
        [writer.name],
      );
      expect(stored).toBe(last);
      // The victim may have died between a commit and its word of it.
      expect(writer === victim ? [0, 1] : [0]).toContain(stored - acknowledged(writer));
    }
    const [totals] = await db.raw(
      'select (select value from counters) as counter, count(*) as entries from entries',
    );
    expect(totals.counter).toBe(totals.entries);
    expect(await db.raw('pragma integrity_check')).toEqual([{ integrity_check: 'ok' }]);
  } finally {
    await db.close();
  }
}, 120_000);
