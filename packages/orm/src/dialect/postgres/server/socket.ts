import { once } from 'node:events';
import { connect, type NetConnectOpts, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { type Host, isSocketFolder } from './config.js';
import type { Tls } from './tls.js';

/** One way to reach a server. */
export interface Route {
  readonly host: Host;
  readonly tls: Tls | undefined;
}

/** The server was asked for TLS, and has none. */
export class NoTlsError extends Error {
  readonly code = 'SSL_NOT_SUPPORTED';
}

const SSL_REQUEST = message(80_877_103);
const CANCEL_REQUEST = 80_877_102;

/** Connects, and shakes hands if the route has TLS. The signal destroys the socket, also later on. */
export async function openSocket({ host, tls }: Route, signal: AbortSignal): Promise<Socket> {
  const plain: Socket = connect({
    ...addressOf(host),
    noDelay: true,
    signal,
    // Spares each answer a new buffer of 64 kB and a pass through the stream's queue.
    onread: tls
      ? undefined
      : {
          buffer: Buffer.allocUnsafe(65_536),
          callback: (size, buffer) => pass(plain, buffer.subarray(0, size)),
        },
  }).on('error', ignore);
  await once(plain, 'connect');
  // postgres.js's sign of a socket that reads into one buffer, from which it copies only what it must keep.
  if (!tls) return Object.assign(plain, { shared: true });
  if (!tls.direct) await requestTls(plain);
  const secure = connectTls({ ...tls.optionsFor(host.name), socket: plain }).on('error', ignore);
  await once(secure, 'secureConnect', { signal });
  // postgres.js's sign of a socket that has done its own TLS.
  return Object.assign(secure, { negotiated: true });
}

/** Asks the server to cancel what a backend is running, and resolves once it has passed that on. */
export async function requestCancel(
  route: Route,
  { pid, secret }: { readonly pid: number; readonly secret: number },
  signal: AbortSignal,
): Promise<void> {
  const socket = await openSocket(route, signal);
  socket.resume().write(message(CANCEL_REQUEST, pid, secret));
  // The server answers by hanging up, with or without good manners.
  await new Promise((resolve) => socket.once('close', resolve));
  signal.throwIfAborted();
}

function addressOf({ name, address, port }: Host): NetConnectOpts {
  if (address !== undefined || !isSocketFolder(name)) return { host: address ?? name, port };
  return { path: `${name.replace(/^@/, '\0')}/.s.PGSQL.${port}` };
}

async function requestTls(socket: Socket): Promise<void> {
  socket.write(SSL_REQUEST);
  const answer = await new Promise<Buffer>((resolve, reject) => {
    const onClose = (): void => reject(socket.errored ?? new Error('the server closed the connection'));
    socket.once('close', onClose).once('data', (data: Buffer) => {
      socket.off('close', onClose);
      resolve(data);
    });
  });
  // Anything after the one letter was not encrypted, and must not pass for the server's words.
  if (answer.toString('latin1') === 'S') return;
  socket.destroy();
  if (answer.toString('latin1') === 'N')
    throw new NoTlsError('the server does not offer TLS, which sslmode requires');
  throw new Error('the answer to the request for TLS is not that of a Postgres server');
}

/** postgres.js sets `ondata` once it knows that the bytes will be overwritten. Until then they are copied. */
function pass(socket: Socket, bytes: Uint8Array): true {
  socket.emit('data', 'ondata' in socket ? bytes : Buffer.from(bytes));
  return true;
}

/** A message that has no type, only its length and some numbers. */
function message(...numbers: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 + 4 * numbers.length);
  for (const [at, number] of [bytes.length, ...numbers].entries()) bytes.writeInt32BE(number, 4 * at);
  return bytes;
}

function ignore(): void {}
