import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

export interface Relay {
  /** The database's URL, by way of the relay. */
  readonly url: string;
  /** Decides the fate of what a client sends: `'cut'` delivers it and then breaks the connection. */
  onSend: (text: string) => 'pass' | 'cut' | 'swallow';
  /** Changes what a client sends. The text must keep its length. */
  rewrite?: ((text: string) => string) | undefined;
  /** How often a client has spoken after the server had: its round trips. */
  trips: number;
  close(): Promise<void>;
}

/** Stands between a client and a real server, to break the network at a chosen moment. */
export async function startRelay(databaseUrl: string): Promise<Relay> {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port) };
  const sockets = new Set<Socket>();
  const server = createServer((client) => {
    const upstream = connect(target);
    for (const socket of [client, upstream]) sockets.add(socket.on('error', () => {}));
    client.on('close', () => upstream.end());
    let answered = true;
    upstream.on('data', () => (answered = true)).pipe(client);
    client.on('data', (data) => {
      if (answered) relay.trips++;
      answered = false;
      const text = data.toString('latin1');
      const fate = relay.onSend(text);
      if (fate !== 'swallow') upstream.write(relay.rewrite?.(text) ?? text, 'latin1');
      if (fate === 'cut') client.destroy();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.port = String((server.address() as AddressInfo).port);
  const relay: Relay = {
    url: url.href,
    onSend: () => 'pass',
    trips: 0,
    async close() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return relay;
}
