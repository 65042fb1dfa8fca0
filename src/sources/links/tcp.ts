import { connect } from 'node:net';
import { hostInUrl } from '../../runtime/address.js';
import type { Connection, Endpoint } from './link.js';

export interface TcpSettings {
  host: string;
  port: number;
}

/** Bytes are decoded before the next read, so every connection can read into the same place. */
const READ_BUFFER = Buffer.allocUnsafeSlow(64 * 1024);
export const MOST_UNSENT_BYTES = 4096;
export const KEEP_ALIVE_MS = 5000;

const ADVICE: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused: check the port, and that the device is on',
  ECONNRESET: 'the device reset the connection',
  EHOSTUNREACH: 'the host cannot be reached: check the address and the cable',
  ENETUNREACH: 'the network cannot be reached: check the address and the cable',
  ENOTFOUND: 'the host name is not known: check its spelling',
  EAI_AGAIN: 'the host name cannot be looked up just now',
  ETIMEDOUT: 'the connection timed out: check the network',
};

export const labelOf = ({ host, port }: TcpSettings): string => `${hostInUrl(host)}:${port}`;

export const connectionAdvice = (error: NodeJS.ErrnoException): string => ADVICE[error.code ?? ''] ?? error.message;

export function tcpEndpoint({ host, port }: TcpSettings): Endpoint {
  return {
    label: labelOf({ host, port }),
    characterS: 0,
    connect(events): Connection {
      const callback = (length: number): boolean => {
        events.bytes(READ_BUFFER.subarray(0, length));
        return true;
      };
      const socket = connect({
        host,
        port,
        noDelay: true,
        keepAlive: true,
        keepAliveInitialDelay: KEEP_ALIVE_MS,
        onread: { buffer: READ_BUFFER, callback },
      });
      socket.on('connect', () => events.opened());
      socket.on('error', (error) => events.closed(connectionAdvice(error)));
      for (const ending of ['end', 'close']) socket.on(ending, () => events.closed('the device closed the connection'));
      return {
        write(bytes): void {
          if (socket.writableLength < MOST_UNSENT_BYTES) socket.write(bytes);
        },
        async close(): Promise<void> {
          socket.destroy();
        },
      };
    },
  };
}
