/** Where a simulated instrument is plugged in. */
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { UserError } from '../signal/user-error.js';

const MOST_READERS = 64;

export interface Port {
  /** Hands over each reader: a TCP connection, or the far end of the serial line. */
  accept(onReader: (reader: Duplex) => void): void;
  /** Ends the connections, where there are any to end. */
  hangUp(): void;
  /** Resolves with a reason if the port is lost. */
  lost: Promise<string>;
  /** Resolves when what was written has been taken. */
  drain(): Promise<void>;
  close(): Promise<void>;
}

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'the port is in use; choose another, or 0 for any free one',
  EACCES: 'this user may not open the port; choose one above 1023',
  EADDRNOTAVAIL: "the address is not one of this computer's",
  ENOTFOUND: "the address is not one of this computer's",
};

export async function listenOnTcp(host: string, port: number): Promise<Port & { port: number }> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => socket.destroy()).on('close', () => sockets.delete(socket));
  });
  server.maxConnections = MOST_READERS;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new UserError(`Cannot listen on ${host}:${port}: ${LISTEN_PROBLEMS[code] ?? message}`, { cause });
  }
  return {
    port: (server.address() as AddressInfo).port,
    accept(onReader): void {
      for (const socket of sockets) onReader(socket);
      server.on('connection', onReader);
    },
    hangUp(): void {
      for (const socket of sockets) socket.end();
    },
    lost: once(server, 'error').then(([error]) => error.message),
    async drain(): Promise<void> {
      server.close();
      await Promise.all(
        [...sockets].map((socket) => new Promise((resolve) => socket.once('close', resolve).destroySoon())),
      );
    },
    async close(): Promise<void> {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

export interface SerialLine {
  path: string;
  baudRate: number;
  parity: 'none' | 'even' | 'odd';
  stopBits: 1 | 2;
}

export async function openSerial(line: SerialLine): Promise<Port> {
  const [{ SerialPort }, { explainSerialError }] = await Promise.all([
    import('serialport'),
    import('../sources/links/serial.js'),
  ]);
  const port = new SerialPort({ ...line, autoOpen: false });
  const refusal = await new Promise<Error | null>((resolve) => port.open(resolve));
  if (refusal) throw new UserError(`${line.path}: ${explainSerialError(refusal)}`, { cause: refusal });
  return {
    accept: (onReader) => onReader(port),
    hangUp(): void {},
    lost: new Promise((resolve) => {
      const gone = (): void => resolve(`${line.path} went away`);
      port.on('close', gone).on('error', gone);
    }),
    drain: () => new Promise((resolve) => port.write(Buffer.alloc(0), () => port.drain(() => resolve()))),
    close: () => new Promise((resolve) => port.close(() => resolve())),
  };
}
