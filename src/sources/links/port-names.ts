import { realpathSync } from 'node:fs';

const DEVICE_PREFIX = /^[\\/]{2}[.?][\\/]/;
/** CNCA0 and CNCB0 are the ends of a com0com pair. */
const USUAL_NAME = /^(?:V?COM|CNC[AB])\d+$/i;

/** Such a name is not a file. On Windows a driver may choose any. */
export const isWindowsPort = (path: string): boolean =>
  DEVICE_PREFIX.test(path) || USUAL_NAME.test(path) || (process.platform === 'win32' && !/[\\/]/.test(path));

/** The library puts `\\.\` before every name itself. */
export const nameToOpen = (path: string): string => path.replace(DEVICE_PREFIX, '');

/** The same for all names of one port, such as its link under /dev/serial/by-id. */
export function portIdentity(path: string): string {
  if (isWindowsPort(path)) return nameToOpen(path).toUpperCase();
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
