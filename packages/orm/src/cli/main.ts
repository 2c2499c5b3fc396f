#!/usr/bin/env node
import { Console } from 'node:console';
import { run } from './run.js';

// What a models module logs must not end up in output that is piped into a file or a parser.
globalThis.console = new Console(process.stderr);

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const code = await run(process.argv.slice(2));
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))),
);
// The models module may have left a timer or a socket open.
process.exit(code);
