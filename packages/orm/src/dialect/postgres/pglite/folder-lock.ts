import { createHash } from 'node:crypto';
import { constants } from 'node:fs';
import { open, realpath } from 'node:fs/promises';
import { createServer } from 'node:net';
import { ConnectionError } from '../../../errors.js';

/** The flag with which `open` takes an exclusive lock on macOS and the BSDs. Node has no name for it. */
const O_EXLOCK = 0x20;

export type Unlock = () => Promise<void>;

/**
 * Keeps a second opener out of a data folder, which two would corrupt. The kernel holds the lock, so it
 * ends with its process however that dies, and no stale file or reused process id can get in the way.
 */
export async function lockFolder(folder: string): Promise<Unlock> {
  const path = await realpath(folder);
  const name = `modelsmith-${createHash('sha256').update(path).digest('hex')}`;
  try {
    if (process.platform === 'linux') return await holdName(`\0${name}`);
    if (process.platform === 'win32') return await holdName(`\\\\.\\pipe\\${name}`);
    const handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK);
    return () => handle.close();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'EADDRINUSE' && code !== 'EAGAIN') throw error;
    throw new ConnectionError(
      `The PGlite folder ${folder} is already open, in another process or in this one. ` +
        'Close it there first, or use a Postgres server to share a database.',
      { cause: error },
    );
  }
}

function holdName(path: string): Promise<Unlock> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.on('error', reject);
    // Without `exclusive`, the workers of a cluster would share the name.
    server.listen({ path, exclusive: true }, () => {
      resolve(() => new Promise((closed) => server.close(() => closed())));
    });
  });
}
