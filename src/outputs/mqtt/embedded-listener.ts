/** The embedded broker's port. */
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import type { EmbeddedBrokerConfig } from '../../config/mqtt.js';
import { addressOf, hostInUrl } from '../../runtime/address.js';
import { serverTlsOptions } from '../../runtime/certificates.js';
import type { Log } from '../../runtime/log.js';
import { UserError } from '../../signal/user-error.js';

export const LOGIN_WITHIN_MS = 10_000;
const MAX_CONNECTIONS = 256;
/** Nagle's algorithm would hold an alarm back for up to 40 ms. TCP's keep-alive finds clients that ask for none. */
const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'the port is in use; change mqtt.embedded.port, or set mqtt.url if it is a broker that you want to use',
  EACCES: 'this user may not open the port; choose an mqtt.embedded.port above 1023',
  EADDRNOTAVAIL: 'the address is not one of this computer; change mqtt.embedded.host',
};

export interface Listener {
  url: string;
  /** Set when the usual port was busy. */
  remark?: string;
  close(): void;
}

export async function listen(
  { host, port, tls }: EmbeddedBrokerConfig,
  log: Log,
  on: { client(socket: Socket): void; refusal(reason: string, address: string): void },
): Promise<Listener> {
  const server = tls
    ? createTlsServer(
        { ...SOCKET_OPTIONS, ...serverTlsOptions(tls, 'mqtt.embedded.tls'), handshakeTimeout: LOGIN_WITHIN_MS },
        on.client,
      ).on('tlsClientError', (error, socket) => {
        const cause = socket.authorizationError ?? (error as NodeJS.ErrnoException).code;
        on.refusal(`the TLS handshake failed (${cause})`, addressOf(socket));
        socket.destroy();
      })
    : createServer(SOCKET_OPTIONS, on.client);
  server.maxConnections = MAX_CONNECTIONS;
  server.on('drop', (peer) => on.refusal(`there are ${MAX_CONNECTIONS} connections already`, addressOf(peer ?? {})));
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));

  const usualPort = tls ? 8883 : 1883;
  const portIsBusy = await bind(server, host, port ?? usualPort).then(
    () => false,
    async (error: UserError) => {
      if (port !== undefined || (error.cause as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
      await bind(server, host, 0);
      return true;
    },
  );
  server.on('error', (error) => log.error({}, `The embedded MQTT broker cannot accept a connection: ${error.message}`));

  const shownHost = host === '0.0.0.0' ? '127.0.0.1' : host === '::' ? '::1' : host;
  const taken = (server.address() as AddressInfo).port;
  const url = `${tls ? 'mqtts' : 'mqtt'}://${hostInUrl(shownHost)}:${taken}`;
  if (portIsBusy) {
    log.warn(
      { url },
      `Port ${usualPort} is busy, so the embedded MQTT broker listens at ${url} this time. ` +
        'Set mqtt.embedded.port for a fixed port, or mqtt.url to publish to the broker that is already running',
    );
  }
  return {
    url,
    remark: portIsBusy ? `port ${usualPort} was busy` : undefined,
    close: () => {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

async function bind(server: Server, host: string, port: number): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const problem = LISTEN_PROBLEMS[code] ?? message;
    throw new UserError(`The embedded MQTT broker cannot listen on ${host}:${port}: ${problem}`, { cause });
  }
}
