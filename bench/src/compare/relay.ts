import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** Passes each chunk on after a delay. Timers of one length fire in order, so the bytes keep theirs. */
function forward(from: Socket, to: Socket, milliseconds: number): void {
  from.on('data', (chunk) => setTimeout(() => to.write(chunk), milliseconds));
  from.on('close', () => setTimeout(() => to.destroy(), milliseconds)).on('error', () => {});
}

/** Runs `work` with a URL that reaches the same server through a loopback relay, which delays both directions. */
export async function withRelay<T>(
  url: string,
  milliseconds: number,
  work: (url: string) => Promise<T>,
): Promise<T> {
  const relayed = new URL(url);
  const target = { host: relayed.hostname, port: Number(relayed.port), noDelay: true };
  const relay = createServer({ noDelay: true }, (client) => {
    const server = connect(target);
    forward(client, server, milliseconds);
    forward(server, client, milliseconds);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  relayed.port = String((relay.address() as AddressInfo).port);
  try {
    return await work(relayed.href);
  } finally {
    relay.close();
  }
}
