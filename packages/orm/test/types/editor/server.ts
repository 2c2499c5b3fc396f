import { spawn } from 'node:child_process';

const TIME_OUT = 60_000;

/** The protocols have no types here. */
type Message = ReturnType<typeof JSON.parse>;

export interface Server {
  write(text: string): void;
  /** The next message that `wanted` picks. A server that keeps silent for too long is ended. */
  next(wanted: (message: Message) => boolean): Promise<Message>;
  close(): Promise<void>;
}

/** Starts a language server. Both kinds send JSON messages, each after a `Content-Length` header. */
export function startServer(args: readonly string[], cwd: string, hear?: (message: Message) => void): Server {
  const child = spawn(process.execPath, args, { cwd, stdio: ['pipe', 'pipe', 'ignore'], detached: true });
  const closed = new Promise<void>((resolve) => child.once('close', () => resolve()));
  const listeners = new Set<(message: Message) => void>(hear ? [hear] : []);
  let received = Buffer.alloc(0);

  child.stdin.on('error', () => {});
  child.stdout.on('data', (chunk: Buffer) => {
    received = Buffer.concat([received, chunk]);
    for (;;) {
      const header = /Content-Length: (\d+)\r\n\r\n/.exec(received.toString('latin1', 0, 100));
      if (!header) return;
      const start = header.index + header[0].length;
      const end = start + Number(header[1]);
      if (received.length < end) return;
      const message = JSON.parse(received.toString('utf8', start, end));
      received = received.subarray(end);
      for (const listener of listeners) listener(message);
    }
  });

  // TypeScript 7's launcher starts a native program, so the whole process group must go.
  const close = () => {
    if (child.pid && child.exitCode === null && child.signalCode === null)
      process.kill(-child.pid, 'SIGKILL');
    return closed;
  };

  const next = (wanted: (message: Message) => boolean) =>
    new Promise<Message>((resolve, reject) => {
      const timer = setTimeout(close, TIME_OUT);
      const listener = (message: Message) => {
        if (!wanted(message)) return;
        clearTimeout(timer);
        listeners.delete(listener);
        resolve(message);
      };
      listeners.add(listener);
      void closed.then(() => {
        clearTimeout(timer);
        reject(new Error('The language server gave no answer'));
      });
    });

  return { write: (text) => void child.stdin.write(text), next, close };
}
