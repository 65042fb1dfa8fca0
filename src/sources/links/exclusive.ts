/**
 * Two readers of a serial port each get some of its bytes, and torn lines join into false numbers. serialport's lock
 * only stops programs that ask for it. A terminal's exclusive mode stops all but root, and Node has no call for it.
 */
import { createRequire } from 'node:module';

type Ioctl = (fd: number, request: number) => number;

/** TIOCEXCL and TIOCNXCL. Windows opens every port exclusively. */
const REQUESTS = process.platform === 'linux' ? { on: 0x540c, off: 0x540d } : { on: 0x2000740d, off: 0x2000740e };

let ioctl: Ioctl | null | undefined;
const releases = new Set<() => void>();

/** Loads the native library, so call it at the start. It is optional, since some systems have no build of it. */
export function prepareExclusiveMode(): void {
  if (ioctl !== undefined || process.platform === 'win32') return;
  try {
    ioctl = createRequire(import.meta.url)('koffi')
      .load(null)
      .func('int ioctl(int, unsigned long, ...)') as Ioctl;
  } catch {
    ioctl = null;
  }
  // A pseudo-terminal stays exclusive after it is closed, and would shut the next gateway out.
  process.once('exit', () => {
    for (const release of releases) release();
  });
}

/** Returns what ends the mode, to be called before the port is closed; or nothing, if it cannot be had. */
export function makeExclusive(port: { fd: number | null }): (() => void) | undefined {
  if (process.platform === 'win32') return () => {};
  const control = (request: number): boolean => port.fd !== null && ioctl?.(port.fd, request) === 0;
  if (!control(REQUESTS.on)) return undefined;
  const release = (): void => {
    if (releases.delete(release)) control(REQUESTS.off);
  };
  releases.add(release);
  return release;
}
