import { SerialPort } from 'serialport';
import type { Connection, Endpoint } from './link.js';

export interface SerialSettings {
  path: string;
  baudRate: number;
  dataBits: 7 | 8;
  parity: 'none' | 'even' | 'odd';
  stopBits: 1 | 2;
}

const UNPLUGGED = 'the port went away: check the cable';

/** The binding gives no error codes, only these words. */
const ADVICE: [RegExp, string][] = [
  [
    /no such (file|device)|file not found/i,
    'there is no such port: check the cable, and the path with shaftwatch probe',
  ],
  [/permission denied/i, 'the port may not be opened: add this user to the group that owns it, usually dialout'],
  [/cannot lock|busy|access denied/i, 'the port is busy: another program has it open'],
  [/inappropriate ioctl|is a directory/i, 'this is not a serial port, or it does not take this baud rate'],
];

export const explainSerialError = (error: Error): string =>
  ADVICE.find(([words]) => words.test(error.message))?.[1] ?? error.message;

export function serialEndpoint({ path, baudRate, dataBits, parity, stopBits }: SerialSettings): Endpoint {
  return {
    label: path,
    characterS: (1 + dataBits + (parity === 'none' ? 0 : 1) + stopBits) / baudRate,
    connect(events): Connection {
      const port = new SerialPort({ path, baudRate, dataBits, parity, stopBits, autoOpen: false });
      // An unplugged port is only noticed while it is being read, and then as `close`, not `error`.
      port.on('close', () => events.closed(UNPLUGGED));
      port.on('error', (error) => events.closed(explainSerialError(error)));
      const opening = new Promise<void>((resolve) => {
        port.open((error) => {
          resolve();
          if (error) return events.closed(explainSerialError(error));
          port.on('data', events.bytes);
          events.opened();
        });
      });
      let checking = false;
      return {
        write(bytes): void {
          if (port.writableLength === 0) port.write(bytes);
        },
        async close(): Promise<void> {
          await opening;
          if (port.isOpen) await new Promise((resolve) => port.close(resolve));
        },
        // A port that hangs up between two reads gives 0 bytes for ever, which the binding takes as "try again".
        check(): void {
          if (checking) return;
          checking = true;
          port.drain((error) => {
            checking = false;
            if (error) events.closed(UNPLUGGED);
          });
        },
      };
    },
  };
}
