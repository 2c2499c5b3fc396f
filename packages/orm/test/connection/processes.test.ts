import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from '@jest/globals';
import { ConnectionError, createDatabase } from 'modelsmith';
import { backends, pglite } from '../../../../test/support/backends.js';
import { eventually } from '../../../../test/support/eventually.js';
import { rejection } from '../../../../test/support/rejection.js';

function start(program: string, url: string): { child: ChildProcessWithoutNullStreams; output(): string } {
  const path = fileURLToPath(new URL(`programs/${program}.ts`, import.meta.url));
  const child = spawn(process.execPath, ['--import', 'tsx', path, url], { timeout: 50_000 });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  return { child, output: () => output };
}

describe.each(backends)('$name', (backend) => {
  const url = backend.url();

  test('after close() the process exits by itself, with its own exit code', async () => {
    const { child, output } = start('close-while-busy', url);
    const [code] = await once(child, 'close');
    expect([output(), code]).toEqual(['finished\n', 7]);
  });
});

describe('a PGlite folder', () => {
  const url = pglite.url();

  test('refuses a second process, and reopens after kill -9 with every acknowledged write', async () => {
    const { child, output } = start('write-forever', url);
    const exited = once(child, 'close');
    const db = createDatabase(url);
    try {
      await eventually(async () => expect(output()).toContain('\n50\n'));
      const error = await rejection(db.raw('select 1'));
      expect(error).toBeInstanceOf(ConnectionError);
      expect(error.message).toContain('already open');
    } finally {
      child.kill('SIGKILL');
      await exited;
    }

    const acknowledged = output().trim().split('\n').map(Number);
    const rows = await db.raw('select id, count(*) from writes group by id order by id').finally(db.close);
    expect(rows.slice(0, acknowledged.length)).toEqual(acknowledged.map((id) => ({ id, count: '2' })));
    expect(rows.filter(({ count }) => count !== '2')).toEqual([]);
  });
});
