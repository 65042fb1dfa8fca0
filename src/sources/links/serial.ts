import type { SerialPort } from 'serialport';
import { loadPackage } from '../../runtime/load-package.js';
import { makeExclusive, prepareExclusiveMode } from './exclusive.js';
import type { Connection, Endpoint } from './link.js';
import { type Holder, portHolders } from './port-holders.js';
import { nameToOpen } from './port-names.js';

export interface SerialSettings {
  path: string;
  baudRate: number;
  dataBits: 7 | 8;
  parity: 'none' | 'even' | 'odd';
  stopBits: 1 | 2;
  dtr?: boolean | undefined;
  rts?: boolean | undefined;
}

const BUSY = 'the port is busy: another program has it open';
const UNPLUGGED = 'the port went away: check the cable';
const NOT_EXCLUSIVE = 'other programs cannot be kept off this port; see that the package koffi is installed';

/** The binding gives no error codes, only these words. */
const ADVICE: [RegExp, string][] = [
  [
    /no such (file|device)|file not found/i,
    'there is no such port: check the cable, and the path with shaftwatch probe',
  ],
  [/permission denied/i, 'the port may not be opened: add this user to the group that owns it, usually dialout'],
  [/cannot lock|busy|access denied/i, BUSY],
  [/inappropriate ioctl|is a directory/i, 'this is not a serial port, or it does not take this baud rate'],
];

export const explainSerialError = (error: Error): string =>
  ADVICE.find(([words]) => words.test(error.message))?.[1] ?? error.message;

function busyWith(holders: Holder[]): string {
  const names = holders.slice(0, 3).map(({ name, pid }) => `${name} (process ${pid})`);
  return names.length > 0 ? BUSY.replace('another program', () => names.join(' and ')) : BUSY;
}

/** Resolves to what went wrong, if anything. A line that is not named stays as the system sets it. */
function setModemLines(port: SerialPort, { dtr, rts }: SerialSettings): Promise<string | undefined> | undefined {
  if (dtr === undefined && rts === undefined) return undefined;
  return new Promise((resolve) =>
    port.set({ dtr: dtr ?? true, rts: rts ?? process.platform !== 'win32' }, (error) =>
      resolve(error ? 'this port has no DTR and RTS to set, and is read without them' : undefined),
    ),
  );
}

export function serialEndpoint(settings: SerialSettings): Endpoint {
  const { path, baudRate, dataBits, parity, stopBits, dtr } = settings;
  const { SerialPort } = loadPackage<typeof import('serialport')>('serialport');
  /** Who had the port at the last try, if it was busy. */
  let holders: Holder[] | undefined;
  return {
    label: path,
    characterS: (1 + dataBits + (parity === 'none' ? 0 : 1) + stopBits) / baudRate,
    connect(events): Connection {
      prepareExclusiveMode();
      // On Windows, `hupcl` decides whether opening raises DTR.
      const line = { baudRate, dataBits, parity, stopBits, hupcl: dtr !== false };
      const port = new SerialPort({ path: nameToOpen(path), ...line, autoOpen: false });
      let release: (() => void) | undefined;
      let abandon = (): void => {};
      const abandonment = new Promise<void>((resolve) => (abandon = resolve));
      // An unplugged port is only noticed while it is being read, and then as `close`, not `error`.
      port.on('close', () => events.closed(UNPLUGGED));
      port.on('error', (error) => events.closed(explainSerialError(error)));

      /** Resolves to why the port is not open, if it is not. */
      async function open(): Promise<string | undefined> {
        // Opening would change the settings and take the bytes of a program that is known to be there.
        if (holders?.length) {
          holders = await portHolders(path, holders);
          if (holders.length > 0) return busyWith(holders);
          holders = undefined;
        }
        const error = await new Promise<Error | null>((resolve) => port.open(resolve));
        if (error && explainSerialError(error) !== BUSY) return explainSerialError(error);
        if (error) {
          holders ??= await portHolders(path);
          return busyWith(holders);
        }
        release = makeExclusive(port.port as { fd: number | null });
        const problems = [await setModemLines(port, settings), release ? undefined : NOT_EXCLUSIVE];

        // Exclusive mode does not throw out a program that was there first. What arrives meanwhile may be torn.
        const early: Buffer[] = [];
        const hold = (bytes: Buffer): void => void early.push(bytes);
        port.on('data', hold);
        holders = await Promise.race([portHolders(path), abandonment.then(() => [])]);
        if (holders.length > 0) return busyWith(holders);
        holders = undefined;
        port.off('data', hold).on('data', events.bytes);
        events.opened(problems.filter((problem) => problem !== undefined));
        for (const bytes of early) events.bytes(bytes);
        return undefined;
      }
      const opening = open().then((problem) => problem && events.closed(problem));
      let checking = false;
      return {
        write(bytes): void {
          if (port.writableLength === 0) port.write(bytes);
        },
        async close(): Promise<void> {
          abandon();
          await opening;
          release?.();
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
