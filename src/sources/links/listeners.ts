/** Endpoints that wait for the sender to come to them. */
import { createSocket } from 'node:dgram';
import { createServer, isIPv6, type Server, type Socket } from 'node:net';
import { addressOf } from '../../runtime/address.js';
import { allowedBy } from '../../settings/listener.js';
import type { Connection, ConnectionEvents, Endpoint, Strangers } from './link.js';
import { KEEP_ALIVE_MS, labelOf, MOST_UNSENT_BYTES, type TcpSettings } from './tcp.js';

export interface ListenerSettings extends TcpSettings {
  allow?: string[] | undefined;
}

/** What waits here while the gateway is busy is not lost. Linux grants no more than net.core.rmem_max. */
const RECEIVE_BUFFER_BYTES = 4 << 20;

const ADVICE: Record<string, string> = {
  EADDRINUSE: 'another program listens on this port',
  EADDRNOTAVAIL: 'this computer has no such address: host is where the gateway listens, not who comes to it',
  EACCES: 'the gateway may not use this port: choose one above 1023',
  ENOTFOUND: 'the host name is not known: check its spelling',
};
export const listeningAdvice = (error: NodeJS.ErrnoException): string => ADVICE[error.code ?? ''] ?? error.message;

class Door implements Strangers {
  count = 0;
  latest = '';
  private readonly isAllowed: (address: string | undefined) => boolean;

  constructor(allow: string[] | undefined) {
    this.isAllowed = allowedBy(allow);
  }

  admits(remoteAddress: string | undefined): boolean {
    if (this.isAllowed(remoteAddress)) return true;
    this.count++;
    this.latest = addressOf({ remoteAddress });
    return false;
  }
}

export function udpEndpoint({ host, port, allow }: ListenerSettings): Endpoint {
  const door = new Door(allow);
  return {
    label: `udp ${labelOf({ host, port })}`,
    characterS: 0,
    listens: 'for datagrams',
    silenceAdvice: 'check that the sender uses this address and port, and the firewall',
    strangers: door,
    connect(events): Connection {
      const socket = createSocket({ type: isIPv6(host) ? 'udp6' : 'udp4', recvBufferSize: RECEIVE_BUFFER_BYTES });
      socket.on('message', (bytes, { address }) => door.admits(address) && events.bytes(bytes));
      socket.on('error', (error) => events.closed(listeningAdvice(error)));
      socket.bind(port, host, () => events.opened());
      return { write: () => {}, close: () => new Promise((resolve) => socket.close(resolve)) };
    },
  };
}

/** The newest connection wins: a PLC that restarts connects again, and never closes the one it had. */
export class TcpListener implements Endpoint {
  readonly label: string;
  readonly characterS = 0;
  readonly listens = 'for connections';
  readonly strangers: Door;
  private server: Server | undefined;
  /** Accepted, and not read until the link takes it. */
  private next: Socket | undefined;
  private attempt: { events: ConnectionEvents; socket?: Socket } | undefined;

  constructor(private readonly settings: ListenerSettings) {
    this.label = `tcp ${labelOf(settings)}`;
    this.strangers = new Door(settings.allow);
  }

  connect(events: ConnectionEvents): Connection {
    const attempt: typeof this.attempt = { events };
    this.attempt = attempt;
    if (this.server) queueMicrotask(() => this.offer());
    else this.listen();
    return {
      write(bytes): void {
        if (attempt.socket && attempt.socket.writableLength < MOST_UNSENT_BYTES) attempt.socket.write(bytes);
      },
      close: async (): Promise<void> => {
        this.attempt = undefined;
        attempt.socket?.destroy();
      },
    };
  }

  async release(): Promise<void> {
    this.next?.destroy();
    this.server?.close();
    this.next = undefined;
    this.server = undefined;
  }

  private listen(): void {
    const { host, port } = this.settings;
    const options = { pauseOnConnect: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS };
    this.server = createServer(options, (socket) => this.accept(socket))
      .on('error', (error) => {
        void this.release();
        this.attempt?.events.closed(listeningAdvice(error));
      })
      .listen(port, host, () => this.offer());
  }

  private accept(socket: Socket): void {
    socket.on('error', () => {});
    if (!this.strangers.admits(socket.remoteAddress)) {
      socket.destroy();
      return;
    }
    this.next?.destroy();
    this.next = socket;
    if (this.attempt?.socket) this.attempt.events.closed(`a newer connection came from ${addressOf(socket)}`);
    else this.offer();
  }

  private offer(): void {
    const { attempt, next: socket } = this;
    if (!attempt || attempt.socket) return;
    const { events } = attempt;
    this.next = undefined;
    if (!socket || socket.destroyed) {
      events.listening?.();
      return;
    }
    attempt.socket = socket;
    events.opened();
    socket.on('close', () => events.closed('the device closed the connection'));
    socket.on('data', (bytes) => events.bytes(bytes)).resume();
  }
}
